"""Each person's template, and the index over them."""
