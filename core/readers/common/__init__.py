"""What the readers of every format share: channels, units, time, text."""
