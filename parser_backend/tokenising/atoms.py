"""The smallest stretches of English text that could be words, for the segmenter to join up."""

from enum import StrEnum
from functools import lru_cache

from parser_backend.tokenising.patterns import WEB_TOKEN, whole_characters
from parser_backend.tokenising.spans import Span, cut_chunks

BOUNDARY_HEAD = "boundaries"


class Boundary(StrEnum):
    """The largest unit that begins at an atom."""

    NONE = "none"
    WORD = "word"
    TOKEN = "token"
    SENTENCE = "sentence"


# Two words that may be written as one, with no apostrophe to show where they meet.
_FUSED = """
    can|not gon|na wan|na got|ta out|ta lem|me gim|me a|lot a|while
    i|m i|ve i|d i|ll it|s he|s she|s that|s there|s here|s what|s who|s let|s
    you|re you|r you|ve you|ll they|re they|ve they|ll we|ve it|ll u|r
    ai|nt are|nt ca|nt could|nt did|nt do|nt does|nt had|nt has|nt have|nt is|nt
    should|nt was|nt were|nt wo|nt would|nt
"""
_SEAMS = {pair.replace("|", ""): pair.index("|") for pair in _FUSED.split()}

_NOT = r"(?i:n['`’]t)(?!\w)"
_KINDS_OF_ATOM = (
    r"[A-Za-z]+$",
    WEB_TOKEN,
    _NOT,
    r"(?<=\w)['`’](?i:s|m|d|ll|re|ve)(?!\w)",
    rf"(?:(?!{_NOT})(?=\p{{L}})\X)+",
    r"(?:(?=\d)\X)+",
    r"(?P<mark>[-=_*~.+#])(?P=mark)+",
    r"\X",
)
_ATOM = whole_characters(_KINDS_OF_ATOM)


def atoms(text: str) -> list[Span]:
    """Cut a text wherever a word could begin.

    >>> text = "I cannot, won't pay $3.50..."
    >>> [text[start:end] for start, end in atoms(text)]
    ['I', 'can', 'not', ',', 'wo', "n't", 'pay', '$', '3', '.', '50', '...']
    """
    return cut_chunks(text, _cut_chunk)


@lru_cache(maxsize=20_000)
def _cut_chunk(chunk: str) -> tuple[Span, ...]:
    spans = []
    for match in _ATOM.finditer(chunk):
        start, end = match.span()
        if seam := _SEAMS.get(match[0].lower()):
            spans.append((start, start + seam))
            start += seam
        spans.append((start, end))
    return tuple(spans)
