from parser_backend.model.semantic.words import visible_words

__all__ = ["visible_words"]
