"""FUDG, written in the Graph Fragment Language."""

from .layer import GflLayer

LAYER = GflLayer()
