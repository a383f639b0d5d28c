"""A recogniser as a whole: its pipeline, training, validation and threshold."""
