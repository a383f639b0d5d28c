"""The papers' methods that need every enrolled person at once, so cannot be served."""
