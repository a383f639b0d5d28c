"""The public Python interface, installed as `eegauth`."""
