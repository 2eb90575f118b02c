"""Comparing annotations: with a gold standard, and between annotators."""
