"""Changing a corpus by a pattern with commands: a preview, one change, and its undoing."""
