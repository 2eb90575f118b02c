"""FUDG, written in the Graph Fragment Language."""

from parser_backend.layers.gfl.layer import GflLayer

LAYER = GflLayer()
