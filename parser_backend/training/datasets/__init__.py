"""The public corpora as datasets, without any sentence of a dev or test set."""
