"""Names for corpora and exports, from those of the files that were imported."""

import re
from collections.abc import Sequence
from itertools import takewhile

_EXTENSIONS = re.compile(r"(?<=.)(\.[^\W\d]\w*)+$")
_GAPS = re.compile(r"([\W_]+)")


def stem_of(name: str) -> str:
    """
    >>> stem_of("en_ewt-ud-dev.conllu.gz"), stem_of("amr-3.0.txt"), stem_of(".notes")
    ('en_ewt-ud-dev', 'amr-3.0', '.notes')
    """
    return _EXTENSIONS.sub("", name)


def shared_stem(names: Sequence[str]) -> str:
    """The words that all the names start with, or else the first one's stem.

    >>> shared_stem(["en_ewt-ud-train.conllu", "en_ewt-ud-test.conllu"])
    'en_ewt-ud'
    >>> shared_stem(["monday.txt", "march.txt"])
    'monday'
    """
    columns = zip(*(_GAPS.split(stem_of(name)) for name in names), strict=False)
    shared = takewhile(lambda column: len(set(column)) == 1, columns)
    return "".join(column[0] for column in shared).rstrip("-_. ") or stem_of(names[0])
