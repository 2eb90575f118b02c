"""Multiword expressions, strong and weak, with gaps (Schneider et al. 2014)."""

from parser_backend.layers.mwe.layer import MultiwordExpressions

LAYER = MultiwordExpressions()
