"""PropBank's bracketed columns, and those of the CoNLL-2012 shared task."""
