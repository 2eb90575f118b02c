"""What notations share in order to name runs of words, and to give them labels."""
