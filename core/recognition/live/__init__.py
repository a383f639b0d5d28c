"""Listening to signal as it arrives, and deciding as soon as the evidence is clear."""
