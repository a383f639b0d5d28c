"""Sketches of earlier signal, by which a replay is known."""
