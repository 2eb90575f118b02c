"""Argument identification: the spans that might fill a role, decoded together for each target.

The sentence is read again for each target. Spans are shortlisted and their roles scored, and exact
search finds the best set that has no overlaps and obeys `requires` and `excludes`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import isqrt
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.roles import Filling, Rules, best_roles
from parser_backend.layers.frames.prediction.lexicon import RELATIVE, RolePart, RoleSet, column
from parser_backend.layers.frames.prediction.targets import Inputs, Target
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.layers.offsets import Span
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.heads import PATHS, Arrays
from parser_backend.model.semantic.syntax import Integers, Syntax

_LEAST_PROBABILITY = 0.35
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
        roles = self.roles[rows].mean(axis=0) if rows[1:] else self.roles[rows[0]]
        [odds] = plausible(roles[None], self.role_set.names)
        return {prefix + name: share for name, share in odds.items()} if prefix else odds


def with_elements(instance: FrameInstance, shortlist: Shortlist) -> FrameInstance:
    """Add to an instance the best elements from its shortlist, under its roles' rules."""
    if not shortlist.roles.size:
        return instance
    if not instance.elements and (plain := _without_search(instance, shortlist)) is not None:
        return FrameInstance(instance.target, instance.frame, instance.unit, plain)
    pieces = shortlist.pieces
    if instance.inventory == "framenet":
        pieces = pieces * _FRAMENET_PIECES
    joint = (shortlist.roles[:, :, None] * pieces[:, None]).reshape(len(pieces), -1)
    gains = np.where(joint > 0, joint - _LEAST_PROBABILITY, -np.inf)
    rules = _around(instance, shortlist, gains)
    bounds = [(span.first, span.last + 1) for span in shortlist.spans]
    found = _elements(best_roles(bounds, gains, rules), shortlist)
    return replace(instance, elements=(*instance.elements, *found))


def _without_search(instance: FrameInstance, shortlist: Shortlist) -> tuple[Element, ...] | None:
    """Give each likely span its best role, if those are in one piece and break no rule.

    They nearly always are, and the search's arrays would take a tenth of the layer's time.
    """
    names, _, rules = shortlist.role_set
    taken = set(instance.words if instance.inventory == "propbank" else ())
    found: dict[int, Element] = {}
    best = shortlist.roles.argmax(axis=1).tolist()
    for row, (role, pieces) in enumerate(zip(best, shortlist.pieces.tolist(), strict=True)):
        if shortlist.roles.item(row, role) * max(pieces) > _LEAST_PROBABILITY:
            span = shortlist.spans[row]
            first = column(role, RolePart.FIRST)
            if first in found or max(pieces) > pieces[0] or not taken.isdisjoint(span.words):
                return None
            found[first] = Element(names[role], (span,))
            taken.update(span.words)
    for role, other in rules.requires:
        if role in found and other not in found:
            return None
    clashes = any(role in found and other in found for role, other in rules.excludes)
    return None if clashes else tuple(found.values())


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
SCATTERED = 2 * 3**2 + 1
"""The first shape of the spans that touch more than two subtrees."""
_FUNCTION_WORDS = {"punct", "det", "case", "mark", "cc", "aux", "aux:pass", "cop"}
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


def path_inputs(targets: Sequence[Target], pairs: Arrays) -> Inputs:
    """Pick from a sentence's `pair_inputs` each word's path from each target."""
    heads = [target.head for target in targets]
    return {
        "paths": pairs["paths"][heads],
        "gaps": pairs["gaps"][heads],
        "rises": pairs["branches"][heads],
        "falls": pairs["branches"].T[heads],
    }


def likely_heads(paths: Integers, syntax: Syntax) -> Mask:
    """Mark the words that most often head an argument: those up the tree, and their dependents."""
    rises, falls = np.divmod(paths, isqrt(PATHS))
    is_content = np.array([arc not in _FUNCTION_WORDS for arc in syntax.dependencies])
    near: Mask = (paths == PATHS) | ((rises <= 2) & (falls <= 1) & is_content)
    return near


def given_inputs(
    given: Sequence[Sequence[Element]], role_sets: Sequence[RoleSet], numbers: Integers
) -> Inputs:
    """Encode the elements that each instance already has: their words, and their roles.

    `numbers` are those of the visible words. A role is 1 if it has words, and 2 if it is null.
    """
    words = np.zeros((len(given), len(numbers)), dtype=np.bool_)
    roles = np.zeros((len(given), max(len(x.names) or 1 for x in role_sets)), dtype=np.int64)
    for row, (elements, role_set) in enumerate(zip(given, role_sets, strict=True)):
        for element in elements:
            for span in element.spans:
                words[row] |= (span.first <= numbers) & (numbers <= span.last)
            if element.role in role_set.names:
                roles[row, role_set.names.index(element.role)] = 1 if element.spans else 2
    return {"given_words": words, "given_roles": roles}


def known_span_inputs(elements: Iterable[Element], spans: Arrays, numbers: Integers) -> Inputs:
    """Mark the spans that fill a role of any instance, and the words that start and end them.

    A phrase that a person has marked for one target is a likely argument of the others too.
    """
    known = np.zeros(len(spans["firsts"]), dtype=np.bool_)
    ends = np.zeros((len(numbers), 2), dtype=np.bool_)
    for span in (span for element in elements for span in element.spans):
        starts, stops = numbers == span.first, numbers == span.last
        known |= starts[spans["firsts"]] & stops[spans["lasts"]]
        ends |= np.stack([starts, stops], axis=1)
    return {"known_spans": known, "known_ends": ends}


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
