"""One module of routes for each subject. They know HTTP, and call one use case."""
