"""Supersenses: the broad meanings of nouns, verbs and prepositions."""

from parser_backend.layers.supersenses.layer import Supersenses

LAYER = Supersenses()
