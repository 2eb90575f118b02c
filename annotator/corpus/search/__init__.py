"""Searching a corpus: `results.run_search` answers a `request.Search`."""
