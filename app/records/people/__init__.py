"""People and their recordings."""
