"""Texts and their translations: pairing sentences, aligning words and projecting annotations."""
