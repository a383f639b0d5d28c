"""The ways in: HTTP, commands, pages, and the training process."""
