"""The service, its command line, its console and its client."""
