"""The value of the UD layer: CoNLL-U's columns, and the ID, FEATS and MISC cells.

Columns are kept as they were written, `_` included, so that a file comes back byte for byte.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from parser_backend.graph import ROOT, word_id
from parser_backend.item import Annotation
from parser_backend.links import WordTree
from parser_backend.sentence import Sentence

BLANK = "_"


class Row(NamedTuple):
    """The annotation columns of one line.

    `head` is as in CoNLL-U: 0 for the root, else a word's number from 1. None is `_`.
    """

    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: int | None = None
    deprel: str = BLANK
    deps: str = BLANK
    misc: str = BLANK


class Range(NamedTuple):
    """The columns of a multiword token's line. `token` counts the sentence's tokens from 0."""

    token: int
    row: Row


class EmptyNode(NamedTuple):
    """An empty node of the enhanced graph, which CoNLL-U numbers `after`.`rank`."""

    after: int
    rank: int
    form: str
    row: Row


@dataclass(frozen=True)
class UdAnalysis:
    """A sentence's UD annotation: a row for each word, empty nodes, and non-blank ranges."""

    words: tuple[Row, ...]
    ranges: tuple[Range, ...] = ()
    empty_nodes: tuple[EmptyNode, ...] = ()


RANGE = "range:"

_WRITTEN = re.compile(r"(0|[1-9][0-9]{0,8})(?:\.([1-9][0-9]{0,8}))?")


class Id(NamedTuple):
    """A node's number in CoNLL-U.

    The root is `Id(0)`, word 3 is `Id(3)`, and the first empty node after it is `Id(3, 1)`.

    >>> [(str(id), id.node) for id in (Id(0), Id(3), Id(3, 1))]
    [('0', 'root'), ('3', 'w2'), ('3.1', 'empty:w2+1')]
    """

    number: int
    rank: int = 0

    @classmethod
    def parse(cls, text: str) -> Self | None:
        match = _WRITTEN.fullmatch(text)
        return cls(int(match[1]), int(match[2] or 0)) if match else None

    def __str__(self) -> str:
        return f"{self.number}.{self.rank}" if self.rank else str(self.number)

    @property
    def node(self) -> str:
        word = word_id(self.number - 1) if self.number else ROOT
        return f"empty:{word}+{self.rank}" if self.rank else word


TOP = Id(0)


def range_id(first_word: int) -> str:
    return RANGE + word_id(first_word)


def split_features(cell: str) -> list[str]:
    return [] if cell == BLANK else cell.split("|")


def feature(cell: str, name: str) -> str:
    """The value of one feature, or the empty string.

    >>> feature("Number=Sing|Person=3", "Person")
    '3'
    """
    return f"|{cell}".partition(f"|{name}=")[2].partition("|")[0]


def sort_features(cell: str) -> str:
    """Sort and deduplicate features and their values, in UD's order, which ignores case.

    >>> sort_features("PronType=Rel,Int NumType=Card|Number=Sing|Number=Sing")
    'Number=Sing|NumType=Card|PronType=Int,Rel'
    """
    items = set()
    for item in re.findall(r"[^|\s]+", cell):
        name, equals, values = item.partition("=")
        items.add(name + equals + _joined(",", set(values.split(","))))
    return _joined("|", items - {BLANK}) or BLANK


def _joined(separator: str, items: set[str]) -> str:
    return separator.join(sorted(items, key=lambda item: (item.lower(), item)))


# `SpaceAfter=No`, which repeats in MISC what the sentence's offsets say.


NO_SPACE = "SpaceAfter=No"


def empty(sentence: Sentence) -> UdAnalysis:
    return respace(UdAnalysis((Row(),) * len(sentence.words)), sentence)


def has_space(misc: str) -> bool:
    return NO_SPACE not in misc or NO_SPACE not in misc.split("|")


def with_space(misc: str, space: bool) -> str:
    """Add or remove `SpaceAfter=No` in a MISC cell. One that is already right is unchanged.

    >>> with_space("Gloss=cat", False), with_space("SpaceAfter=No", True)
    ('Gloss=cat|SpaceAfter=No', '_')
    """
    if has_space(misc) == space:
        return misc
    kept = [
        item for item in misc.split("|") if item != BLANK and not item.startswith("SpaceAfter=")
    ]
    return "|".join(kept if space else [*kept, NO_SPACE]) or BLANK


def respace(
    value: UdAnalysis, sentence: Sentence, ending: tuple[UdAnalysis, Sentence] | None = None
) -> UdAnalysis:
    """Set `SpaceAfter=No` on exactly the tokens that the next one touches.

    Offsets cannot tell what follows the last token. It is spaced like the last of `ending`.
    """
    closed = ending is not None and not _ends_in_space(*ending)
    rows = iter(value.words)
    old_ranges = dict(value.ranges)
    words, ranges = [], []
    for number, token in enumerate(sentence.tokens):
        space = sentence.space_after(number) and not (closed and token is sentence.tokens[-1])
        if not token.parts:
            words.append(_spaced(next(rows), space))
            continue
        words += [_spaced(next(rows), True) for _ in token.parts]
        if (row := _spaced(old_ranges.get(number, Row()), space)) != Row():
            ranges.append(Range(number, row))
    return replace(value, words=tuple(words), ranges=tuple(ranges))


def _ends_in_space(value: UdAnalysis, sentence: Sentence) -> bool:
    last = len(sentence.tokens) - 1
    if last >= 0 and not sentence.tokens[last].parts:
        return has_space(value.words[-1].misc)
    return has_space(dict(value.ranges).get(last, Row()).misc)


def _spaced(row: Row, space: bool) -> Row:
    misc = with_space(row.misc, space)
    return row if misc == row.misc else row._replace(misc=misc)


def word_tree(annotation: Annotation | None) -> WordTree | None:
    """The tree of a UD annotation, if each word has a head."""
    value: UdAnalysis | None = annotation.value if annotation else None
    if value is None or any(row.head is None or row.head > len(value.words) for row in value.words):
        return None
    return WordTree(
        tuple(row.upos for row in value.words),
        tuple(row.head - 1 if row.head else word for word, row in enumerate(value.words)),
        tuple(row.deprel for row in value.words),
    )
