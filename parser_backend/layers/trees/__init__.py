"""Phrase structure, as in the Penn Treebank."""

from parser_backend.layers.trees.layer import PhraseStructure

LAYER = PhraseStructure()
