"""Semantic dependencies: labelled graphs over words."""

from parser_backend.layers.semdep.layer import SemanticDependencies

LAYER = SemanticDependencies()
