"""Marks that a corpus spells with, such as an apostrophe for the glottal stop."""

from collections.abc import Callable, Sequence

import regex

from parser_backend.sentence import Token


def keeping_letters(
    tokenise: Callable[[str], Sequence[Token]], letters: str
) -> Callable[[str], list[Token]]:
    """Make a tokeniser take these marks for letters, wherever they touch one.

    >>> from parser_backend.tokenising.rules import plain_tokens
    >>> [token.form for token in keeping_letters(plain_tokens, "'?")("'Ua ba?, ma'a' ?")]
    ["'Ua", 'ba?', ',', "ma'a'", '?']
    """
    if not letters:
        return lambda text: list(tokenise(text))
    marks = f"[{regex.escape(letters, special_only=False)}]+"
    touching = regex.compile(
        rf"(?<=(?P<letter>\p{{L}})\p{{M}}*){marks}|{marks}(?=(?P<letter>\p{{L}}))"
    )

    def tokens(text: str) -> list[Token]:
        # The neighbour stands in for the mark, so that the word stays in one script.
        masked = touching.sub(lambda found: found["letter"] * len(found[0]), text)
        return [
            token
            if masked[token.start : token.end] == (form := text[token.start : token.end])
            else Token(form, token.start, token.end)
            for token in tokenise(masked)
        ]

    return tokens
