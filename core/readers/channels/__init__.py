"""Which signals of a file are EEG, and what each is called."""
