"""Warnings about multiword expressions that overlap or interleave."""

from collections.abc import Iterator, Mapping
from itertools import permutations

from parser_backend.layers.mwe.value import STRENGTHS, is_weak
from parser_backend.layers.spans.checks import overlaps
from parser_backend.layers.spans.value import Group, phrase
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def check(groups: Mapping[str, Group], sentence: Sentence) -> Iterator[Problem]:
    for node, group in groups.items():
        if len(group.words) == 1 and group.label in STRENGTHS:
            message = f"{phrase(group, sentence)} is one word, and an expression needs two"
            yield Problem("warning", message, nodes=(node,))
    for weak in (False, True):
        yield from overlaps({n: g for n, g in groups.items() if is_weak(g) == weak}, sentence)
    for (node, group), (other_node, other) in permutations(groups.items(), 2):
        if fault := _fault(group, other):
            message = fault.format(phrase(group, sentence), phrase(other, sentence))
            yield Problem("warning", message, nodes=(node, other_node))


def _fault(group: Group, other: Group) -> str | None:
    if group.touches(other):
        if not is_weak(group) or is_weak(other):
            return None
        if not set(other.words) < set(group.words):
            return "the weak {} must hold all of the strong {}, and more"
        if any(word in other.extent and word not in other.words for word in group.words):
            return "the weak {} reaches into the gap of {}"
    elif group.words[0] in other.extent:
        if any(word in group.extent for word in other.words):
            return "{} starts in a gap of {}, and so must end in it"
        if group.has_gap:
            return "{} lies in a gap of {}, and so cannot have a gap itself"
    return None
