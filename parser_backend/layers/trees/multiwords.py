"""Multiword expressions that are constituents, as in the French Treebank (Green et al. 2011)."""

import re
from typing import NamedTuple

from parser_backend.layers.trees.value import Tree

_MULTIWORD = re.compile(r"MW([A-Z]+)")


class Multiword(NamedTuple):
    """`word_class` is what follows `MW` in the label: `N`, `ADV`, `P` and so on."""

    words: tuple[int, ...]
    word_class: str


def multiwords(tree: Tree) -> list[Multiword]:
    """In the sentence's order. None overlap: one within another is a part of that one.

    >>> from parser_backend.layers.trees.syntax import parse
    >>> multiwords(parse("(NP (D la) (MWN (N pomme) (P de) (N terre)))").tree)
    [Multiword(words=(1, 2, 3), word_class='N')]
    """
    found: list[Multiword] = []
    for start, stop, label in tree.constituents:
        is_free = not found or found[-1].words[-1] < start
        if (match := _MULTIWORD.fullmatch(label)) and stop - start > 1 and is_free:
            found.append(Multiword(tuple(range(start, stop)), match[1]))
    return found
