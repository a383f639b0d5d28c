"""Training runs, and the models that came of them."""
