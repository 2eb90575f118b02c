"""Multiword expressions that are constituents, as in the French Treebank (Green et al. 2011)."""

import re

from parser_backend.layers.spans.value import Group, Groups
from parser_backend.layers.trees.value import Tree

MULTIWORD = re.compile(r"MW([A-Z]+)|([A-Z][A-Z+]*)\+")
"""The category `MWN`, or `N+`, is that of a multiword of the word class `N`."""


def multiwords(tree: Tree) -> Groups:
    """Each is labelled with its word class. One within another is only a part of that one.

    >>> from parser_backend.layers.trees.syntax import parse
    >>> multiwords(parse("(NP (D la) (MWN (N pomme) (P de) (N terre)))").tree)
    (Group(words=(1, 2, 3), label='N'),)
    """
    found: list[Group] = []
    for start, stop, label in tree.constituents:
        is_free = not found or found[-1].words[-1] < start
        if (match := MULTIWORD.fullmatch(label)) and stop - start > 1 and is_free:
            found.append(Group(tuple(range(start, stop)), match[1] or match[2]))
    return tuple(found)
