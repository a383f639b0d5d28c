"""Programs that use eegauth. They are not installed with it."""
