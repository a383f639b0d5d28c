"""What knows nothing of people: settings, database, vault, logs, metrics."""
