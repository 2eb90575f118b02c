"""FrameNet's full-text XML."""
