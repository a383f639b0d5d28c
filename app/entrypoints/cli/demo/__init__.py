"""A throw-away server, and a tour of it with simulated people."""
