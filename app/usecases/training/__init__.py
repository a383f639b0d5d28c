"""Training, keeping and activating background models."""
