"""Frames from the model's scores, in three stages: targets, their frames, and their elements."""

from parser_backend.layers.frames.prediction.parser import predict

__all__ = ["predict"]
