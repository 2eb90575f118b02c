"""Frames: FrameNet's frames and PropBank's rolesets, with the words that fill their roles."""

from parser_backend.layers.frames.layer import FrameSemantics

LAYER = FrameSemantics()
