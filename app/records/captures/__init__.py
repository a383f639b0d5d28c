"""Live attempts, and the signal that they buffer."""
