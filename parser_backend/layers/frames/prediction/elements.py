"""Argument identification: the spans that might fill a role, decoded together for each target.

The sentence is read again for each target. Spans are shortlisted and their roles scored, and exact
search finds the best set that has no overlaps and obeys `requires` and `excludes`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.roles import Filling, Rules, best_roles
from parser_backend.layers.frames.prediction.lexicon import RELATIVE, RolePart, RoleSet, column
from parser_backend.layers.frames.prediction.targets import Inputs, Target, bags
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.layers.offsets import Span
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.heads import WordLabels, pair_inputs
from parser_backend.model.semantic.syntax import Integers, Syntax

_LEAST_PROBABILITY = 0.4
"""A filling gains what its probability has over this. About half the F1 score is best for F1."""
_DEMANDED = 100.0
"""More than all other fillings can gain together."""
_FRAMENET_PIECES = np.array([piece != RolePart.RELATIVE for piece in RolePart])


class Shortlist(NamedTuple):
    """A target's candidate argument spans, with their probabilities by role and by `RolePart`."""

    spans: Sequence[Span]
    role_set: RoleSet
    roles: Floats
    pieces: Floats

    def odds(self, element: Element) -> Odds:
        """Give an element's probabilities by role, averaged over its pieces."""
        prefix = RELATIVE if element.role.startswith(RELATIVE) else ""
        rows = [self.spans.index(span) for span in element.spans]
        names = [prefix + name for name in self.role_set.names]
        return plausible(self.roles[rows].mean(axis=0, keepdims=True), names)[0]


def with_elements(instance: FrameInstance, shortlist: Shortlist) -> FrameInstance:
    """Add to an instance the best elements from its shortlist, under its roles' rules."""
    pieces = shortlist.pieces
    if instance.inventory == "framenet":
        pieces = pieces * _FRAMENET_PIECES
    joint = (shortlist.roles[:, :, None] * pieces[:, None]).reshape(len(pieces), -1)
    gains = np.where(joint > 0, joint - _LEAST_PROBABILITY, -np.inf)
    rules = _around(instance, shortlist, gains)
    bounds = [(span.first, span.last + 1) for span in shortlist.spans]
    found = _elements(best_roles(bounds, gains, rules), shortlist)
    return replace(instance, elements=(*instance.elements, *found))


def _around(instance: FrameInstance, shortlist: Shortlist, gains: Floats) -> Rules:
    """Adjust the gains to keep the instance's own elements, and return the rules that remain."""
    names, _, rules = shortlist.role_set
    taken = {word for element in instance.elements for word in element.words}
    if instance.inventory == "propbank":
        taken.update(instance.words)
    if taken:
        gains[[not taken.isdisjoint(span.words) for span in shortlist.spans]] = -np.inf
    if not instance.elements:
        return rules
    columns = {name: column(role, RolePart.FIRST) for role, name in enumerate(names)}
    columns |= {RELATIVE + name: column(role, RolePart.RELATIVE) for role, name in enumerate(names)}
    known = [element for element in instance.elements if element.role in columns]
    given = {columns[element.role] for element in known}
    filled = {columns[element.role] for element in known if element.spans}
    both_ways = [*rules.excludes, *(pair[::-1] for pair in rules.excludes)]
    closed = given - (rules.repeatable & filled) | {b for a, b in both_ways if a in filled}
    gains[:, list(closed)] = -np.inf
    gains[:, list({b for a, b in rules.requires if a in filled} - given)] += _DEMANDED
    # A given role meets what others require, but gets no further pieces.
    requires = (p for p in rules.requires if p[1] not in given or p[0] == p[1] + RolePart.FURTHER)
    return rules._replace(requires=tuple(requires))


def _elements(fillings: Sequence[Filling], shortlist: Shortlist) -> Iterator[Element]:
    """Group fillings into elements.

    A further piece joins the nearest first piece before it, or else the one after it.
    """
    found = sorted((shortlist.spans[span], *divmod(role, len(RolePart))) for span, role in fillings)
    wholes = {span: (role, [span]) for span, role, piece in found if piece == RolePart.FIRST}
    for span, role, piece in found:
        if piece == RolePart.RELATIVE:
            yield Element(RELATIVE + shortlist.role_set.names[role], (span,))
        elif piece == RolePart.FURTHER:
            firsts = [first for first, (other, _) in wholes.items() if other == role]
            wholes[max((first for first in firsts if first < span), default=firsts[0])][1].append(
                span
            )
    for role, spans in wholes.values():
        yield Element(shortlist.role_set.names[role], tuple(spans))


# The spans that might fill a role, and how each of them sits in the predicted tree.
#
# Any span of moderate length is a candidate, since the tree is often wrong where roles are hard.


LONGEST_SPAN = 60
SHORTLIST = 12
"""How many spans the head `elements` gives roles to, for each target."""

SHAPES = 3**3
_WIDTHS = np.array([2, 3, 4, 5, 7, 10, 15, 22, 32])
WIDTHS = len(_WIDTHS)
"""The highest numbers of a shape and of a width. The shape 0 is that of padding."""


def span_inputs(syntax: Syntax) -> Inputs:
    """Encode each candidate span for the network, padded to at least the shortlist's length.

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
    """Encode each word's position and syntactic path relative to each target."""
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
    """Give the vector indices of each target's entry and roles, and a mask for the padding."""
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
