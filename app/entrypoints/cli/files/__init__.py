"""Recordings on the user's own disk: which files they are, whose, and how to open them."""
