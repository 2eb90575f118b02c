"""The graph's ids for the parts of a tree.

A phrase is named by its first and last words, `phrase:w0+w3`. Those above it on the same words add
`/2`, `/3` and so on, and the wrapper is `root`. What has no word is named by the word before it:
`empty:w3` is an empty element, and `phrase:empty:w3` a phrase of nothing else.
"""

import re
from collections import Counter
from collections.abc import Iterable

from parser_backend.graph import ROOT, word_id
from parser_backend.layers.trees.value import Bracket, Tree

LABEL, TAG, PARENT = "label", "tag", "parent"

_PHRASE = re.compile(r"phrase:w([0-9]{1,9})\+w([0-9]{1,9})(?:/[0-9]+)?")


def leaf_ids(tree: Tree) -> list[str]:
    pairs = zip(tree.leaves, tree.words_before, strict=False)
    return _ranked(_gap(before) if leaf.empty else word_id(before) for leaf, before in pairs)


def phrase_ids(tree: Tree) -> list[str]:
    """Ranks count from the inside, so that a new phrase around others changes no id."""
    names = [_name(tree.on_words(phrase)) for phrase in tree.phrases]
    if tree.is_wrapped:
        names[0] = ROOT
    return _ranked(reversed(names))[::-1]


def words_named(node: str) -> tuple[int, int] | None:
    """The span of words of the phrase with this id.

    >>> words_named("phrase:w2+w4/2"), words_named("w2")
    ((2, 5), None)
    """
    return (int(match[1]), int(match[2]) + 1) if (match := _PHRASE.fullmatch(node)) else None


def _name(words: Bracket) -> str:
    if words.start == words.stop:
        return f"phrase:{_gap(words.start)}"
    return f"phrase:{word_id(words.start)}+{word_id(words.stop - 1)}"


def _gap(words_before: int) -> str:
    return f"empty:{word_id(words_before - 1) if words_before else 'start'}"


def _ranked(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    ranked = []
    for name in names:
        seen[name] += 1
        ranked.append(name if seen[name] == 1 else f"{name}/{seen[name]}")
    return ranked
