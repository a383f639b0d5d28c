"""The papers' feature sets."""
