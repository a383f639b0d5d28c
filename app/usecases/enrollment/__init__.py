"""Adding recordings to people."""
