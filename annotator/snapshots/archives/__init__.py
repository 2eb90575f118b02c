"""A whole corpus with its history, as a zip of JSON lines: one file for each table."""
