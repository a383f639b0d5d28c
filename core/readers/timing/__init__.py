"""The sampling rate and the gaps of a recording, from its timestamps and packet counter."""
