"""One person in front of one headset, once."""
