"""The server's recognition, in the caller's own process. `eegauth` exports its public names."""
