"""The service, in four layers: entrypoints, use cases, records and platform."""
