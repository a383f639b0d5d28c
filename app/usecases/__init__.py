"""What the service does. Work that spans subjects lives here, above their records."""
