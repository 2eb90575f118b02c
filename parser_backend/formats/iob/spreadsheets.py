"""Tokens and tags that a spreadsheet has saved, with commas, semicolons or quotes."""

import csv
import re
from collections.abc import Callable, Sequence

_SAVED_ROW = re.compile(r""".*?(?:([,;])|\t(?="))"?(?:O|[BIMELSU]-[^\s,;"]+)"?[,;]*""")


def with_tabs(opening: Sequence[str]) -> Callable[[str], str]:
    """What makes a line of this file a plain one.

    >>> with_tabs(["Oslo;B-LOC"])('";";O').split("\\t")
    [';', 'O']
    """
    lines = [line for line in opening if line.strip(",; ")]
    found = [row[1] or "\t" for line in lines if (row := _SAVED_ROW.fullmatch(line))]
    if len(found) <= len(lines) / 2:
        return lambda line: line
    delimiter = max(found, key=found.count)

    def plain(line: str) -> str:
        try:
            return "\t".join(next(csv.reader([line], delimiter=delimiter), ())).strip("\t")
        except csv.Error:
            return line

    return plain
