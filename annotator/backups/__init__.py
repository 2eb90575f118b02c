"""A whole install in one file, and the way back from it."""
