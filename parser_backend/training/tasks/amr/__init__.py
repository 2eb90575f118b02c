"""Training the AMR network and its tables, on the states of a finished encoder."""
