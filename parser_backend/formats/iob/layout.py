"""Which columns hold the token and the tag.

WNUT has just the two. CoNLL-2003 has others between them, and Universal NER and GermEval number
the tokens and have more after the tag. A few corpora put the tag first.
"""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, Self

from parser_backend.formats.iob.tags import UNKNOWN, UNTAGGED, is_named, is_regular
from parser_backend.layers.spans.iob import OUTSIDE, from_tags

DOCUMENT_START = "-DOCSTART-"

_MOST_SPACES = 3
_CHUNKS = {"NP", "VP", "PP", "ADVP", "ADJP", "SBAR", "PRT", "NC", "VC", "PC"}
_KEYED_COMMENT = re.compile(r"#\s*+[\w. ]+ = ")
_TAG_HEADING = re.compile(r"(ner?[ _-]?)?(tag|label)s?|ner|[bi][io][ob]2?", re.IGNORECASE)


def cells(line: str) -> list[str]:
    """A token may be white space of another kind than a space, so `str.split` will not do."""
    parts = line.split("\t") if "\t" in line.strip() else re.split("[ \t]", line)
    return [cell for part in parts if (cell := part.strip(" "))]


class Layout(NamedTuple):
    """`fit` is the share of the rows that have a tag where one is due."""

    width: int = 2
    token: int = 0
    tag: int = 1
    fit: float = 0.0

    @classmethod
    def of(cls, opening: Iterable[str]) -> Self:
        """
        >>> Layout.of(["1 Oslo B-LOC - ines", "2 froze O - -"])
        Layout(width=5, token=1, tag=2, fit=1.0)
        """
        lines = (line for line in opening if line.strip() and not _KEYED_COMMENT.match(line))
        rows = [cells(line) for line in lines if not line.startswith(DOCUMENT_START)]
        rows = [row for row in rows if not row[0].startswith("#")] or rows
        count = len(rows)
        # Spaces in a token or a label add cells, and an `O` row has none in its label.
        plain = [row for row in rows if OUTSIDE in row] or rows
        widths = Counter(map(len, plain))
        width = max(2, min(widths, key=lambda each: (-widths[each], each))) if rows else 2
        whole = [row for row in rows if len(row) == width]
        if width == 2 and sum(is_regular(a) > is_regular(b) for a, b in whole) > len(rows) * 0.9:
            return cls(width, token=1, tag=0, fit=len(whole) / len(rows))
        token = int(width > 2 and _are_numbered(whole))
        layout = cls(width, token, _tag_column(whole, width, token))
        rows = [row for row in map(layout.joined, rows) if len(row) == width]
        return layout._replace(fit=sum(is_regular(row[layout.tag]) for row in rows) / (count or 1))

    def cut(self, line: str) -> list[str]:
        return cells(line) if "\t" in line.strip() else self.joined(cells(line))

    def joined(self, row: list[str]) -> list[str]:
        """A row that spaces part, with the pieces of its token or of its label in one cell.

        >>> Layout().joined(["van", "Dorn", "B-PER"]), Layout().joined(["Part", "B-Heading", "2"])
        (['van Dorn', 'B-PER'], ['Part', 'B-Heading 2'])
        """
        extra, is_last = len(row) - self.width, self.tag == self.width - 1
        if not 0 < extra <= _MOST_SPACES or self.token > self.tag:
            return row
        if is_regular(row[self.tag + extra]):
            end = self.token + extra + 1
            return [*row[: self.token], " ".join(row[self.token : end]), *row[end:]]
        if is_last and is_named(row[self.tag]):
            return [*row[: self.tag], " ".join(row[self.tag :])]
        return row

    @property
    def is_numbered(self) -> bool:
        return 0 < self.token < self.tag

    @property
    def unread(self) -> list[int]:
        """The other columns, counted from 1."""
        return [column + 1 for column in range(self.token + 1, self.width) if column != self.tag]

    def is_heading(self, row: list[str]) -> bool:
        """Whether it names the columns, as a spreadsheet's first row does."""
        return len(row) == self.width and bool(_TAG_HEADING.fullmatch(row[self.tag]))

    def is_comment(self, line: str) -> bool:
        """A hashtag is a token, and so is `#`."""
        if not line.startswith("#"):
            return False
        row = cells(line)
        is_spaced_remark = row[0] == "#" and "\t" not in line and not is_regular(row[-1])
        is_row = len(row) == self.width and not self.is_numbered and not is_spaced_remark
        return not is_row or bool(_KEYED_COMMENT.match(line))


def _tag_column(rows: list[list[str]], width: int, token: int) -> int:
    """The last column of tags, or the first after a number, unless another has far more names.

    Corpora of nested names have a column for each depth, and the deeper ones are nearly empty.
    """
    columns = range(2, width) if token else range(width - 1, 0, -1)
    tags = {n: [row[n] for row in rows if is_regular(row[n])] for n in columns}
    filled = [n for n in columns if len(tags[n]) - tags[n].count(UNTAGGED) > len(rows) / 2]
    filled = [n for n in filled if set(tags[n]) != {UNKNOWN}] or [columns[0]]
    spans = {n: from_tags(tag if is_named(tag) else OUTSIDE for tag in tags[n]) for n in filled}
    labels = {n: [span.label for span in each] for n, each in spans.items()}
    names = {n: len(each) for n, each in labels.items() if _CHUNKS.isdisjoint(each)}
    return next((n for n in names if 2 * names[n] >= max(names.values())), filled[0])


def _are_numbered(rows: list[list[str]]) -> bool:
    numbers = [int(row[0]) for row in rows if re.fullmatch("[0-9]{1,9}", row[0])]
    counting = sum(number in (before + 1, 0, 1) for before, number in pairwise([0, *numbers]))
    return counting > len(rows) / 2
