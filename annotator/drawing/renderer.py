from parser_backend.drawing.renderer import Renderer

__all__ = ["Renderer"]
