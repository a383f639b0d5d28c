"""Bytes in, `Recording` out. Start at `reading`."""
