"""Finding words and graph patterns in sentences, and rewriting what is found, on any layer."""
