"""Text in, analyses out."""
