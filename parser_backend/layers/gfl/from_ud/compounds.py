"""Compounds that people have marked as one expression, such as `parking lot` and `hot dog`."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

Pair: TypeAlias = tuple[str, str]

_LABEL = re.compile(r"\|\S+")
_NEIGHBOURS = re.compile(r"(?<![a-z])(?=([a-z]+)([ _~])([a-z]+))")


def pair_of(first: str, second: str) -> Pair:
    """Two neighbouring words, whatever their case and number."""
    return first.lower(), second.lower().removesuffix("s")


def fixed_pairs(lines: Iterable[str]) -> frozenset[Pair]:
    """The pairs that are mostly joined by `_`, in lines of STREUSLE's inline notation.

    >>> fixed_pairs(["Two|NUM hot_dogs|N ,|PUNCT hot|ADJ tea|N", "a|DET Hot_Dog|N"])
    frozenset({('hot', 'dog')})
    """
    votes: Counter[Pair] = Counter()
    for line in lines:
        for first, joint, second in _NEIGHBOURS.findall(_LABEL.sub("", line).lower()):
            votes[pair_of(first, second)] += 1 if joint == "_" else -1
    return frozenset(+votes)
