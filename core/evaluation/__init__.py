"""Protocols, experiments and reports. The server runs none of this."""
