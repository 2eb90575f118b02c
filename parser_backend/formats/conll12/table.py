"""A sentence's lines as a table, in either layout.

PropBank's: document, sentence, word number, word, tag, tree, lemma, roleset, then a column for each
predicate. The shared task's has the document's part for the sentence, the roleset's number alone,
three more columns (sense, speaker, names) before the predicates', and coreference after them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

DOCUMENT, PART, NUMBER, WORD, TAG, TREE, LEMMA, ROLESET, SENSE, SPEAKER, NAMES = range(11)
BLANK, OUTSIDE = "-", "*"
PREDICATE = "V"


def sentence_id(document: str, number: str) -> str:
    """A document's first sentence has its name, so that any id can be written as a document."""
    return document if number == "0" else f"{document}:{number}"


def document_and_number(id: str) -> list[str]:
    """
    >>> document_and_number("news.xml:12"), document_and_number("post-7")
    (['news.xml', '12'], ['post-7', '0'])
    """
    id = re.sub(r"\s|^#|^$", "_", id)
    numbered = re.fullmatch(r"(.+):([1-9][0-9]*)", id)
    return list(numbered.groups()) if numbered else [id, "0"]


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]

    @cached_property
    def is_shared_task(self) -> bool:
        return len(self.rows[0]) > NAMES + 1 and OUTSIDE not in "".join(self.column(SENSE))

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
