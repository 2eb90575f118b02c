"""Splitting text into sentences and tokens."""
