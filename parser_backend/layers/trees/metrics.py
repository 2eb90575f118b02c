"""What evalb counts, with the settings of COLLINS.prm."""

from bisect import bisect_left
from collections.abc import Sequence

from parser_backend.layers.base import Claim
from parser_backend.layers.trees.value import Tree

_PUNCTUATION = {",", ":", "``", "''", "."}
_SAME = {"PRT": "ADVP"}


def claims(tree: Tree, judging_tags: Sequence[str]) -> dict[str, list[Claim]]:
    """The words that `judging_tags` call punctuation are passed over, as if they were not there."""
    counted = [word for word, tag in enumerate(judging_tags) if tag not in _PUNCTUATION]
    brackets = []
    for start, stop, label in tree.constituents:
        if words := counted[bisect_left(counted, start) : bisect_left(counted, stop)]:
            brackets.append(Claim((words[0], words[-1]), _SAME.get(label, label)))
    tags = tree.tags
    return {
        "labelled": brackets,
        "unlabelled": [Claim(bracket.words) for bracket in brackets],
        "tags": [Claim((word,), tags[word]) for word in counted if tags[word]],
    }
