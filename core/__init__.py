"""The science: arrays in, arrays out. Knows nothing of HTTP, SQL or settings."""
