"""What the segmenter learns from: a treebank's paragraphs, with the boundary at each atom."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from random import Random

from parser_backend.model.network import windows
from parser_backend.sentence import Sentence
from parser_backend.tokenising.rules import glued
from parser_backend.tokenising.segmenter import BOUNDARY_HEAD, Boundary, atoms
from parser_backend.training.data.corpora import Corpora, paragraphs
from parser_backend.training.data.example import Example, Target

_ATOMS_PER_WINDOW = (60, 110)
_SENTENCES_PER_MEDLEY = 8
_TIDY_SENTENCE = re.compile(r"""["(]?[A-Z0-9].{8,110}[^.][.?!][")]?""")


class SegmenterExamples:
    def __init__(self, corpora: Corpora) -> None:
        self._train = paragraphs(corpora.treebank.train)
        self._dev = paragraphs(corpora.treebank.dev)
        sentences = (item.sentence for item in corpora.treebank.train)
        self._tidy = [each for each in sentences if _TIDY_SENTENCE.fullmatch(each.text)]

    def draw(self, random: Random) -> list[Example]:
        """One epoch's examples, with the paragraphs cut in new places.

        Medleys of tidy sentences add what the web text is short of: plain boundaries, between all
        manner of words, far into a paragraph.
        """
        tidy = random.sample(self._tidy, len(self._tidy))
        starts = range(0, len(tidy), _SENTENCES_PER_MEDLEY)
        medleys = [tidy[start : start + _SENTENCES_PER_MEDLEY] for start in starts]
        return [example for each in self._train + medleys for example in _examples(each, random)]

    def inventory(self) -> list[Example]:
        """Examples that show every label."""
        return [Example(list(Boundary), {BOUNDARY_HEAD: Target(list(map(str, Boundary)))})]

    def dev(self) -> list[Example]:
        return [example for each in self._dev for example in _examples(each, Random(0))]


def _examples(paragraph: Sequence[Sentence], random: Random) -> Iterator[Example]:
    text = " ".join(sentence.text for sentence in paragraph)
    spans = atoms(text)
    touching = glued(spans)
    starts = _boundaries(paragraph)
    for read, kept in windows([1] * len(spans), random.randint(*_ATOMS_PER_WINDOW)):
        labels = [starts.get(spans[n][0], Boundary.NONE) if n in kept else None for n in read]
        forms = [text[slice(*spans[n])] for n in read]
        yield Example(forms, {BOUNDARY_HEAD: Target(labels)}, touching[read.start : read.stop])


def _boundaries(paragraph: Sequence[Sentence]) -> dict[int, Boundary]:
    """What begins at each offset of the paragraph's text."""
    starts = {}
    offset = 0
    for sentence in paragraph:
        for token in sentence.tokens:
            seams = accumulate(map(len, token.words[:-1]), initial=offset + token.start)
            starts.update(dict.fromkeys(seams, Boundary.WORD))
            starts[offset + token.start] = Boundary.TOKEN
        starts[offset] = Boundary.SENTENCE
        offset += len(sentence.text) + 1
    return starts
