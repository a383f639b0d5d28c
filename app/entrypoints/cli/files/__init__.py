"""What the commands add to the readers: protocols and tables as recordings to send."""
