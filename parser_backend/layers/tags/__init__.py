"""Part-of-speech tags for tweets."""

from parser_backend.layers.tags.layer import TwitterTags

LAYER = TwitterTags()
