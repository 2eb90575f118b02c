"""The last column of CoNLL-2012, in which `(3`, `3)` and `(3)` mark the mentions of entity 3."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from parser_backend.formats.base import Output
from parser_backend.item import Annotation
from parser_backend.layers.coref.chains import LAYER_NAME
from parser_backend.layers.coref.value import NO_HEAD, Mention, Mentions, ordered

_BRACKET = re.compile(r"(\()?([0-9]{1,9})(\))?")
_NO_MENTION = ("", "-", "_")
_ORIGINAL = "column"


class ColumnError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def read_column(column: Sequence[str]) -> Mentions:
    """
    >>> [(mention.words, mention.entity) for mention in read_column(["(0|(1)", "0)", "-"])]
    [((0, 1), 'e0'), ((0,), 'e1')]
    """
    found, unclosed = [], defaultdict[str, list[int]](list)
    for row, cell in enumerate(column):
        for piece in () if cell in _NO_MENTION else cell.split("|"):
            bracket = _BRACKET.fullmatch(piece)
            if not bracket or not (bracket[1] or bracket[3]):
                raise ColumnError(row, f"`{piece}` should look like `(3`, `3)` or `(3)`")
            opens, number, closes = bracket.groups()
            if opens:
                unclosed[number].append(row)
            if closes and not unclosed[number]:
                raise ColumnError(row, f"`{piece}` closes a mention that was never opened")
            if closes:
                found.append(Mention(tuple(range(unclosed[number].pop(), row + 1)), f"e{number}"))
    for number, rows in unclosed.items():
        if rows:
            raise ColumnError(rows[0], f"`({number}` is never closed")
    return ordered(found)


def annotation_of(column: Sequence[str], model: str | None) -> Annotation:
    """Corpora order a cell's brackets in their own ways, so the cells are kept as they came."""
    kept = {_ORIGINAL: "\t".join(column)} if set(column) - set(_NO_MENTION) else {}
    value = read_column(column)
    return Annotation(LAYER_NAME, value, author=model, predicted=bool(model), metadata=kept)


@dataclass
class ColumnWriter:
    """Writes the mentions of one document, and numbers its entities."""

    output: Output
    _numbers: dict[str, int] = field(default_factory=dict)
    _taken: set[int] = field(default_factory=set)

    def column(self, annotation: Annotation, length: int, blank: str) -> list[str]:
        value: Mentions = annotation.value
        keep_numbers = [f"e{self._number(mention.entity)}" == mention.entity for mention in value]
        original = str(annotation.metadata.get(_ORIGINAL, "")).split("\t")
        is_same = all(keep_numbers) and len(original) == length and read_column(original) == value
        if value and is_same:
            return original
        opening, single, closing = ([list[str]() for _ in range(length)] for _ in range(3))
        for mention in value:
            self.output.left_out.update(_lost_of(mention))
            if not mention.words:
                continue
            number, first, last = self._number(mention.entity), mention.words[0], mention.words[-1]
            if first == last:
                single[first].append(f"({number})")
            else:
                opening[first].append(f"({number}")
                closing[last].insert(0, f"{number})")
        # A mention closes before the next one of its entity opens on the same word.
        return [
            "|".join([*c, *o, *s]) or blank
            for o, s, c in zip(opening, single, closing, strict=True)
        ]

    def _number(self, entity: str) -> int:
        if entity not in self._numbers:
            own = re.fullmatch(r"e(0|[1-9][0-9]{0,8})", entity)
            is_free = own and int(own[1]) not in self._taken
            number = int(own[1]) if own and is_free else max(self._taken, default=-1) + 1
            self._numbers[entity] = number
            self._taken.add(number)
        return self._numbers[entity]


def _lost_of(mention: Mention) -> list[str]:
    words = mention.words
    lost = {
        "mentions on empty nodes": not words,
        "gaps in mentions": bool(words) and words[-1] - words[0] >= len(words),
        "mentions' types": mention.type,
        "mentions' heads and attributes": mention.head != NO_HEAD or mention.attributes,
        "bridges and split antecedents": mention.bridges or mention.split,
    }
    return [what for what, has in lost.items() if has]
