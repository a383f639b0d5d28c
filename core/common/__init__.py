"""What knows nothing of EEG: errors, arrays, parameters, error rates."""
