"""The third stage: an instance's elements, decoded together around those that it already has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.roles import Filling, Rules, best_roles
from parser_backend.layers.frames.prediction.repertoire import RELATIVE, Piece, RoleSet, column
from parser_backend.layers.frames.value import Element, Instance
from parser_backend.layers.phrasing.runs import Span
from parser_backend.model.guesses import Odds, plausible

_LEAST_PROBABILITY = 0.4
"""A filling gains what its probability has over this. About half the F1 score is best for F1."""
_DEMANDED = 100.0
"""More than all other fillings can gain together."""
_FRAMENET_PIECES = np.array([piece != Piece.RELATIVE for piece in Piece])


class Shortlist(NamedTuple):
    """For each span, the probability of each role, and that of being each `Piece` of it."""

    spans: Sequence[Span]
    role_set: RoleSet
    roles: Floats
    pieces: Floats

    def odds(self, element: Element) -> Odds:
        """The roles that the pieces of a found element might have."""
        prefix = RELATIVE if element.role.startswith(RELATIVE) else ""
        rows = [self.spans.index(span) for span in element.spans]
        names = [prefix + name for name in self.role_set.names]
        return plausible(self.roles[rows].mean(axis=0, keepdims=True), names)[0]


def with_elements(instance: Instance, shortlist: Shortlist) -> Instance:
    pieces = shortlist.pieces
    if instance.inventory == "framenet":
        pieces = pieces * _FRAMENET_PIECES
    joint = (shortlist.roles[:, :, None] * pieces[:, None]).reshape(len(pieces), -1)
    gains = np.where(joint > 0, joint - _LEAST_PROBABILITY, -np.inf)
    rules = _around(instance, shortlist, gains)
    bounds = [(span.first, span.last + 1) for span in shortlist.spans]
    found = _elements(best_roles(bounds, gains, rules), shortlist)
    return replace(instance, elements=(*instance.elements, *found))


def _around(instance: Instance, shortlist: Shortlist, gains: Floats) -> Rules:
    """Change the gains so as to leave what the instance says as it is. The rules that remain."""
    names, _, rules = shortlist.role_set
    taken = {word for element in instance.elements for word in element.words}
    if instance.inventory == "propbank":
        taken.update(instance.words)
    if taken:
        gains[[not taken.isdisjoint(span.words) for span in shortlist.spans]] = -np.inf
    if not instance.elements:
        return rules
    columns = {name: column(role, Piece.FIRST) for role, name in enumerate(names)}
    columns |= {RELATIVE + name: column(role, Piece.RELATIVE) for role, name in enumerate(names)}
    known = [element for element in instance.elements if element.role in columns]
    given = {columns[element.role] for element in known}
    filled = {columns[element.role] for element in known if element.spans}
    both_ways = [*rules.excludes, *(pair[::-1] for pair in rules.excludes)]
    closed = given - (rules.repeatable & filled) | {b for a, b in both_ways if a in filled}
    gains[:, list(closed)] = -np.inf
    gains[:, list({b for a, b in rules.requires if a in filled} - given)] += _DEMANDED
    # A given role meets what others require, but gets no further pieces.
    requires = (p for p in rules.requires if p[1] not in given or p[0] == p[1] + Piece.FURTHER)
    return rules._replace(requires=tuple(requires))


def _elements(fillings: Sequence[Filling], shortlist: Shortlist) -> Iterator[Element]:
    """A further piece joins the nearest first piece before it, or else the one after it."""
    found = sorted((shortlist.spans[span], *divmod(role, len(Piece))) for span, role in fillings)
    wholes = {span: (role, [span]) for span, role, piece in found if piece == Piece.FIRST}
    for span, role, piece in found:
        if piece == Piece.RELATIVE:
            yield Element(RELATIVE + shortlist.role_set.names[role], (span,))
        elif piece == Piece.FURTHER:
            firsts = [first for first, (other, _) in wholes.items() if other == role]
            wholes[max((first for first in firsts if first < span), default=firsts[0])][1].append(
                span
            )
    for role, spans in wholes.values():
        yield Element(shortlist.role_set.names[role], tuple(spans))
