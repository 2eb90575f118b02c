"""Frames from the model's scores: targets, their frames, elements, and null instantiations."""

from parser_backend.layers.frames.prediction.parser import predict

__all__ = ["predict"]
