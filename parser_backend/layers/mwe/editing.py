"""Adding a multiword expression, and merging it with those that it overlaps."""

from collections.abc import Sequence

from parser_backend.layers.mwe.value import STRENGTHS, STRONG, is_weak
from parser_backend.layers.spans.value import Group
from parser_backend.problem import InputError


def place(group: Group, others: Sequence[Group]) -> list[Group]:
    """Add an expression, merging it with those that it overlaps as if links had been typed.

    One with a category may overlap, as in PARSEME.
    """
    if len(group.words) < 2 and group.label in STRENGTHS:
        raise InputError("an expression needs two or more words")
    groups = [other for other in others if other.words != group.words]
    strong, weak = [g for g in groups if not is_weak(g)], [g for g in groups if is_weak(g)]
    if is_weak(group):
        if any(set(group.words) <= set(other.words) for other in strong):
            raise InputError("these words are already in one strong expression")
        weak.append(group)
    else:
        strong = _merged(group, strong) if group.label == STRONG else [*strong, group]
    grown: list[Group] = []
    for each in weak:
        grown = _merged(_with_those_it_touches(each, strong), grown)
    taken = {each.words for each in strong}
    return [*strong, *(each for each in grown if each.words not in taken)]


def _merged(group: Group, others: Sequence[Group]) -> list[Group]:
    apart = (other for other in others if not other.touches(group))
    return [_with_those_it_touches(group, others), *apart]


def _with_those_it_touches(group: Group, others: Sequence[Group]) -> Group:
    touched = (other for other in (group, *others) if other.touches(group))
    return group.over(word for other in touched for word in other.words)
