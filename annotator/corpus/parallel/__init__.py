"""Parallel corpora: linking a corpus to its source, pairing sentences, and word links."""
