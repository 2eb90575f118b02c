"""Keeping a corpus and a folder of files in step, by merging three ways."""
