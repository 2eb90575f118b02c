"""Part-of-speech tags for tweets."""
