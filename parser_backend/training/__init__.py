"""Training the parser's networks. This is the only package that imports torch."""
