"""The value of the UD layer: CoNLL-U's columns, less the forms, which the sentence holds.

Columns are kept as they were written, `_` included, so that a file comes back byte for byte.
"""

from dataclasses import dataclass
from typing import NamedTuple

BLANK = "_"


class Row(NamedTuple):
    """`head` is as in CoNLL-U: 0 for the root, else a word's number from 1. None is `_`."""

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
    """The node that CoNLL-U numbers `after`.`rank`."""

    after: int
    rank: int
    form: str
    row: Row


@dataclass(frozen=True)
class Analysis:
    """One row for each word. Only the ranges that have something to say are listed."""

    words: tuple[Row, ...]
    ranges: tuple[Range, ...] = ()
    empty_nodes: tuple[EmptyNode, ...] = ()
