"""Populations on one electrode layout, with their policy."""
