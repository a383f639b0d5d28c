"""Recordings on the caller's own disk: which files they are, whose, and their content.

The Python client uses this folder, so importing it loads only the standard library.
"""
