"""Recordings and what is done to them before features: cleaning, quality, replay sketches."""
