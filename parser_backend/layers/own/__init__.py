"""A project's own schemes: a set of labels for spans or for whole sentences."""
