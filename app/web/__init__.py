"""HTTP plumbing that every subject shares."""
