"""Electrode names, cleaning, quality, the Laplacian and the replay sketch."""
