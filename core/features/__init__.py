"""From clean signal to frames of features."""
