"""The service, in four layers: entrances, use cases, records and platform."""
