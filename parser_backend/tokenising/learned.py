"""English sentences and tokens as the English Web Treebank has them, by the segmenter network."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from parser_backend.model import LabelScores
from parser_backend.model.shapes import Shape
from parser_backend.sentence import Token
from parser_backend.tokenising.atoms import BOUNDARY_HEAD, Boundary, atoms
from parser_backend.tokenising.spans import Span, glued

if TYPE_CHECKING:
    from parser_backend.model.network import Network

_WHOLE_TOKENS = {Shape.URL, Shape.EMAIL, Shape.HASHTAG, Shape.MENTION, Shape.EMOTICON}


def segment(network: "Network", texts: Sequence[str]) -> list[list[list[Token]]]:
    """For each text, the tokens of each of its sentences."""
    spans = [atoms(text) for text in texts]
    pieces = [
        network.vocabulary.cut([text[start:end] for start, end in found], glued(found))
        for text, found in zip(texts, spans, strict=True)
    ]
    segmented = []
    for text, found, cut, scores in zip(texts, spans, pieces, network.score(pieces), strict=True):
        whole = [word.shape % len(Shape) in _WHOLE_TOKENS for word in cut]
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
