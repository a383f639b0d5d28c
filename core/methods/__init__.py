"""The scoring methods that a server can run."""
