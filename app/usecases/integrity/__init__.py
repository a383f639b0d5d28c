"""Finding stored rows that do not open, and keeping the harm to their owner."""
