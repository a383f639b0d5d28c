"""Creating, changing and erasing galleries."""
