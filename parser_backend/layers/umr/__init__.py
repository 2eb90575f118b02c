"""Uniform Meaning Representation."""

from parser_backend.layers.umr.layer import UniformMeaningRepresentation

LAYER = UniformMeaningRepresentation()
