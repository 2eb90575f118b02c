"""Searching a corpus: a page of hits (`hits.find_page`), or their number (`tallying.tally`)."""
