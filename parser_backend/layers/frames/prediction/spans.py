"""The spans that might fill a role, and how each of them sits in the predicted tree.

Any span of moderate length is a candidate, since the tree is often wrong where roles are hard.
"""

from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Mask
from parser_backend.layers.frames.prediction.repertoire import RoleSet
from parser_backend.layers.frames.prediction.senses import bags
from parser_backend.layers.frames.prediction.targets import Inputs, Target
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.inputs import WordLabels, pair_inputs
from parser_backend.model.semantic.syntax import Integers, Syntax

LONGEST_SPAN = 60
SHORTLIST = 12
"""How many spans the head `elements` gives roles to, for each target."""

SHAPES = 3**3
_WIDTHS = np.array([2, 3, 4, 5, 7, 10, 15, 22, 32])
WIDTHS = len(_WIDTHS)
"""The highest numbers of a shape and of a width. The shape 0 is that of padding."""


def span_inputs(syntax: Syntax) -> Inputs:
    """A number for each span, padded to at least the length of the shortlist.

    A shape tells how many subtrees the span touches, and on each side whether it leaves out
    nothing of them but punctuation, only dependents of its head, or more.
    """
    count = len(syntax.words)
    words = np.arange(count)
    reach = words - words[:, None]
    firsts, lasts = np.nonzero((reach >= 0) & (reach < LONGEST_SPAN))
    ranks = np.where(reach >= 0, syntax.depths * count + words, np.iinfo(np.int64).max)
    heads = np.minimum.accumulate(ranks, axis=1)[firsts, lasts] % count
    parents, stops = np.array(syntax.parents), lasts + 1
    inner = _ArcCounter(parents, parents != words).between((firsts, stops), (firsts, stops))
    shapes = np.minimum(stops - firsts - inner, 3) - 1
    arcs = _ArcCounter(parents, np.array(syntax.dependencies) != "punct")
    for side in (0, firsts), (stops, count):
        left_out = arcs.between(side, (firsts, stops))
        shapes = 3 * shapes + (left_out > 0) + (left_out > arcs.between(side, (heads, heads + 1)))
    widths = np.searchsorted(_WIDTHS, stops - firsts, side="right")
    table = np.zeros((5, max(len(firsts), SHORTLIST)), dtype=np.int64)
    table[:, : len(firsts)] = firsts, lasts, heads, shapes + 1, widths
    return dict(zip(("firsts", "lasts", "heads", "shapes", "widths"), table, strict=True))


def view_inputs(targets: Sequence[Target], syntax: Syntax, labels: WordLabels) -> Inputs:
    """By target and word, how the word looks from the target."""
    pairs = pair_inputs(syntax, labels, np.arange(len(syntax.words)))
    heads = [target.head for target in targets]
    return {
        "bags": bags(targets, syntax)[:, :2],
        "paths": pairs["paths"][heads],
        "gaps": pairs["gaps"][heads],
        "rises": pairs["branches"][heads],
        "falls": pairs["branches"].T[heads],
    }


def role_inputs(entries: Sequence[int], role_sets: Sequence[RoleSet]) -> Inputs:
    """The numbers of the vectors of each target's entry and roles, and which of those are real."""
    roles = pad([role_set.numbers or [-1] for role_set in role_sets], -1)
    return {
        "entries": np.array(entries, dtype=np.int64),
        "roles": np.maximum(roles, 0),
        "offered": roles >= 0,
    }


_Range = tuple[Integers | int, Integers | int]


class _ArcCounter:
    """Counts the arcs between any two ranges of words at once."""

    def __init__(self, parents: Integers, counted: Mask) -> None:
        arcs = np.zeros((len(parents) + 1, len(parents) + 1), dtype=np.int64)
        arcs[np.arange(len(parents)) + 1, parents + 1] = counted
        self._sums = arcs.cumsum(axis=0).cumsum(axis=1)

    def between(self, dependents: _Range, parents: _Range) -> Integers:
        (top, bottom), (left, right), sums = dependents, parents, self._sums
        counts: Integers = (
            sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        )
        return counts
