"""Importing a file: validate it, match it with known sentences, plan, write, and undo."""
