"""Models at work on corpora: the registry, pre-annotation, training and the worker."""
