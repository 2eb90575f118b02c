"""Phrases in a notation that also has null instantiations, such as `DNI`."""

from parser_backend.layers.frames.value import NULLS
from parser_backend.layers.phrasing import phrases
from parser_backend.layers.phrasing.lexemes import Lexeme
from parser_backend.layers.phrasing.phrases import PhraseError


class Phrases(phrases.Phrases):
    reserved = phrases.Phrases.reserved.union(NULLS)

    def _unknown(self, lexeme: Lexeme) -> PhraseError:
        typed = lexeme.text
        if typed.upper() in NULLS:
            message = f"`{typed.upper()}` stands alone after a role, in capitals"
            return PhraseError(lexeme, message, [typed.upper()] * (typed not in NULLS))
        return super()._unknown(lexeme)
