"""English sentences and tokens as the English Web Treebank has them, by the segmenter network."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from parser_backend.model.network import LabelScores
from parser_backend.model.pieces import WordShape
from parser_backend.sentence import Token
from parser_backend.tokenising.rules import WEB_TOKEN, Span, cut_chunks, glued, whole_characters

if TYPE_CHECKING:
    from parser_backend.model.network import Network

# The smallest stretches of English text that could be words, for the segmenter to join up.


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


_WHOLE_TOKENS = {
    WordShape.URL,
    WordShape.EMAIL,
    WordShape.HASHTAG,
    WordShape.MENTION,
    WordShape.EMOTICON,
}


def segment(network: "Network", texts: Sequence[str]) -> list[list[list[Token]]]:
    """Split each text into sentences and tokens with the segmenter network."""
    spans = [atoms(text) for text in texts]
    pieces = [
        network.vocabulary.cut([text[start:end] for start, end in found], glued(found))
        for text, found in zip(texts, spans, strict=True)
    ]
    segmented = []
    for text, found, cut, scores in zip(texts, spans, pieces, network.score(pieces), strict=True):
        whole = [word.shape % len(WordShape) in _WHOLE_TOKENS for word in cut]
        parted = [not touches or whole[n] or whole[n - 1] for n, touches in enumerate(glued(found))]
        boundaries = _boundaries(scores.word_labels(BOUNDARY_HEAD), parted) if found else []
        segmented.append(_assemble(text, found, boundaries))
    return segmented


def _boundaries(scored: LabelScores, parted: Sequence[bool]) -> Iterator[Boundary]:
    """The likeliest boundary at each atom. One that is `parted` begins a token at least."""
    columns = [scored.labels.index(boundary) for boundary in Boundary]
    rows = np.exp(scored.scores[:, columns]).tolist()
    yield Boundary.SENTENCE
    for (none, word, token, sentence), apart in zip(rows[1:], parted[1:], strict=True):
        if not apart and none + word > token + sentence:
            yield Boundary.NONE if none > word else Boundary.WORD
        else:
            yield Boundary.TOKEN if sentence < 0.5 else Boundary.SENTENCE


def _assemble(
    text: str, spans: Sequence[Span], boundaries: Iterable[Boundary]
) -> list[list[Token]]:
    sentences: list[list[Token]] = []
    for (start, end), boundary in zip(spans, boundaries, strict=True):
        atom = text[start:end]
        if boundary is Boundary.SENTENCE:
            sentences.append([])
        tokens = sentences[-1]
        if boundary in (Boundary.SENTENCE, Boundary.TOKEN):
            tokens.append(Token(atom, start, end))
            continue
        last = tokens[-1]
        *earlier, latest = last.words
        words = (*earlier, latest + atom) if boundary is Boundary.NONE else (*last.words, atom)
        tokens[-1] = Token(last.form + atom, last.start, end, words if len(words) > 1 else ())
    return sentences
