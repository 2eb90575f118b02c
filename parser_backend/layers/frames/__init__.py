"""Frames: FrameNet's frames and PropBank's rolesets, with the words that fill their roles."""
