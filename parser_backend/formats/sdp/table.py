"""One sentence's rows.

The columns are ID, FORM, LEMMA, POS, TOP, PRED and, in 2015, FRAME. Then comes one for each word
whose PRED is `+`, with the labels of that word's arcs in the rows of their dependents.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from parser_backend.formats.role_columns import cell
from parser_backend.layers.semdep.value import Arc, Dependencies, Entry

ID, FORM, LEMMA, POS, TOP, PRED, FRAME = range(7)
BLANK, YES, NO = "_", "+", "-"
HEADER = "#SDP 2015"


class RowError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class Table:
    """Its rows are equally long, and reach at least to POS."""

    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, words: Sequence[str], value: Dependencies, has_senses: bool) -> Self:
        labels = {arc.ends: arc.label for arc in value.arcs}
        rows = []
        for word, (form, entry) in enumerate(zip(words, value.entries, strict=True)):
            flags = (YES if holds else NO for holds in (entry.top, word in value.outgoing))
            cells = [str(word + 1), form, entry.lemma, entry.pos, *flags]
            cells += [entry.sense] * has_senses
            cells += (labels.get((head, word), "") for head in value.outgoing)
            rows.append([cell(text, BLANK) for text in cells])
        return cls(rows)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(row[FORM] for row in self.rows)

    @property
    def is_bare(self) -> bool:
        """The task's test input stops at POS."""
        return len(self.rows[0]) == POS + 1

    @cached_property
    def predicates(self) -> list[int]:
        return [word for word, row in enumerate(self.rows) if YES in row[PRED : PRED + 1]]

    @property
    def has_senses(self) -> bool:
        """Whether there is a column to spare for them."""
        return len(self.rows[0]) - len(self.predicates) > FRAME

    def graph(self, has_senses: bool) -> Dependencies:
        """Raises RowError."""
        self._check(has_senses)
        entries, arcs = [], set()
        for word, row in enumerate(self.rows):
            said = ["" if text == BLANK else text for text in row] + [""] * FRAME
            sense, labels = said[FRAME] * has_senses, said[FRAME + has_senses :]
            entries.append(Entry(said[LEMMA], said[POS], sense, said[TOP] == YES))
            for head, label in zip(self.predicates, labels, strict=False):
                if label and head == word:
                    raise RowError(word, f"`{row[FORM]}` cannot be its own `{label}`")
                if label:
                    arcs.add(Arc(head, word, label))
        return Dependencies(tuple(entries), frozenset(arcs))

    def _check(self, has_senses: bool) -> None:
        for word, row in enumerate(self.rows):
            if row[ID] != str(word + 1):
                raise RowError(word, f"this word's ID should be {word + 1}, not `{row[ID]}`")
            if not row[FORM]:
                raise RowError(word, "this word's FORM is empty")
            flags = row[TOP : PRED + 1]
            if len(flags) == 1 or not {YES, NO}.issuperset(flags):
                raise RowError(word, "the fifth and sixth columns, TOP and PRED, take `+` or `-`")
        due, count = FRAME + has_senses + len(self.predicates), len(self.predicates)
        if len(self.rows[0]) != due and not self.is_bare:
            cause = f"with {count} `+` under PRED, the layout of {2014 + has_senses} has {due}"
            raise RowError(0, f"this sentence has {len(self.rows[0])} columns, but {cause}")
