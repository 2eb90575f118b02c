"""Coreference: the mentions in each sentence, and the entities that they refer to."""

from parser_backend.layers.coref.layer import Coreference

LAYER = Coreference()
