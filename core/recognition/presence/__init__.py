"""Watching a stream for hours: whether the same person still wears the headset."""
