"""The default feature set."""
