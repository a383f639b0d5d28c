"""Looking up, exporting and erasing people."""
