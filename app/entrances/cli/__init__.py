"""The `eegauth` command."""
