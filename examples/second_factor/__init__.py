"""A web application with a password, and EEG as its second factor. See docs/application.md."""
