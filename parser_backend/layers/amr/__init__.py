"""Abstract Meaning Representation."""

from parser_backend.layers.amr.layer import AbstractMeaningRepresentation

LAYER = AbstractMeaningRepresentation()
