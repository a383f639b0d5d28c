"""Adding recordings to a gallery, one or many."""
