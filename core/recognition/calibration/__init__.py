"""The threshold, the error rates that a model states at it, and the grade that they earn."""
