"""The default method: multi-sphere support vector data description."""
