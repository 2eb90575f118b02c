"""A sentence's lines as a table, in either layout.

PropBank's: document, sentence, word number, word, tag, tree, lemma, roleset, then a column for each
predicate. The shared task's has the document's part for the sentence, the roleset's number alone,
three more columns (sense, speaker, names) before the predicates', and coreference after them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

DOCUMENT, PART, NUMBER, WORD, TAG, TREE, LEMMA, ROLESET, SENSE, SPEAKER, NAMES = range(11)
BLANK, OUTSIDE = "-", "*"
PREDICATE, CONTINUED = "V", "C-"


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]

    @property
    def is_shared_task(self) -> bool:
        first = self.rows[0]
        return len(first) > NAMES + 1 and OUTSIDE not in first[SENSE] and OUTSIDE in first[NAMES]

    @property
    def role_columns(self) -> range:
        width = len(self.rows[0])
        return range(NAMES + 1, width - 1) if self.is_shared_task else range(ROLESET + 1, width)

    @property
    def predicates(self) -> list[int]:
        """The rows that name a roleset."""
        return [n for n, row in enumerate(self.rows) if row[ROLESET] != BLANK]

    def column(self, number: int) -> list[str]:
        return [row[number] for row in self.rows]

    def roleset(self, row: int) -> str:
        lemma, roleset = self.rows[row][LEMMA], self.rows[row][ROLESET]
        return roleset if "." in roleset else f"{lemma}.{roleset}"
