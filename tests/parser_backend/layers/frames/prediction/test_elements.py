"""Decoding one instance's elements from probabilities that are set by the test."""

import numpy as np
import pytest

from parser_backend.layers.frames.prediction.elements import Shortlist, with_elements
from parser_backend.layers.frames.prediction.lexicon import Repertoire, RolePart
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.layers.offsets import Span
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole

SIMILARITY = Entry(
    "Similarity",
    "",
    roles=(
        LexiconRole("One", "", requires=("Other",), excludes=("Both",)),
        LexiconRole("Other", "", requires=("One",)),
        LexiconRole("Both", ""),
    ),
)
LOOK = Entry("look-01", "", roles=(LexiconRole("ARG0", ""), LexiconRole("ARG1", "")))
REPERTOIRE = Repertoire(
    {"framenet": Lexicon("framenet", "", [SIMILARITY]), "propbank": Lexicon("propbank", "", [LOOK])}
)
TARGET = 9


def element(role, *words):
    return Element(role, tuple(Span(word, word) for word in words))


def decode(frame, scored, given=()):
    """`scored` has a word, a role, its probability and perhaps the piece that the word is."""
    role_set = REPERTOIRE.role_set(REPERTOIRE.number(frame))
    roles, pieces = (
        np.zeros((len(scored), len(role_set.names))),
        np.zeros((len(scored), len(RolePart))),
    )
    for row, (_, role, probability, *piece) in enumerate(scored):
        roles[row, role_set.names.index(role)] = probability
        pieces[row, piece or RolePart.FIRST] = 1
    shortlist = Shortlist([Span(word, word) for word, *_ in scored], role_set, roles, pieces)
    instance = FrameInstance((Span(TARGET, TARGET),), frame, elements=tuple(given))
    return set(with_elements(instance, shortlist).elements)


def test_a_likely_role_brings_the_one_it_requires():
    found = decode("Similarity", [(0, "One", 0.95), (2, "Other", 0.2)])
    assert found == {element("One", 0), element("Other", 2)}


def test_a_role_is_given_up_if_what_it_requires_costs_more():
    assert decode("Similarity", [(0, "One", 0.55), (2, "Other", 0.01)]) == set()


def test_of_roles_that_exclude_each_other_the_better_stay():
    scored = [(0, "One", 0.6), (2, "Other", 0.6), (4, "Both", 0.99)]
    assert decode("Similarity", scored) == {element("Both", 4)}


def test_a_given_role_gets_what_it_requires_and_keeps_out_what_it_excludes():
    scored = [(1, "One", 0.9), (2, "Other", 0.01), (4, "Both", 0.99)]
    found = decode("Similarity", scored, [element("One", 0)])
    assert found == {element("One", 0), element("Other", 2)}


def test_a_null_instantiation_meets_a_requirement_and_stays_null():
    null = Element("Other", null="DNI")
    found = decode("Similarity", [(0, "One", 0.9), (2, "Other", 0.9)], [null])
    assert found == {element("One", 0), null}


@pytest.mark.parametrize(
    "given", [[element("One", 0), element("Both", 0)], [element("Own_role", 0), element("One", 1)]]
)
def test_what_is_given_stays_even_if_it_breaks_the_rules(given):
    assert decode("Similarity", [(0, "Other", 0.9)], given) == set(given)


def test_only_modifiers_repeat():
    scored = [(0, "ARG0", 0.9), (1, "ARG0", 0.8), (2, "ARGM-TMP", 0.9), (3, "ARGM-TMP", 0.9)]
    expected = {element("ARG0", 0), element("ARGM-TMP", 2), element("ARGM-TMP", 3)}
    assert decode("look.01", scored) == expected


def test_pieces_are_joined_and_relative_pronouns_named():
    scored = [(0, "ARG0", 0.9), (1, "ARG0", 0.9, RolePart.RELATIVE)]
    scored += [(3, "ARG1", 0.9), (5, "ARG1", 0.9, RolePart.FURTHER)]
    expected = {element("ARG0", 0), element("R-ARG0", 1), element("ARG1", 3, 5)}
    assert decode("look.01", scored) == expected


def test_a_further_piece_needs_a_first():
    assert decode("look.01", [(5, "ARG1", 0.9, RolePart.FURTHER)]) == set()


def test_only_a_frames_target_can_fill_its_own_role():
    assert decode("Similarity", [(TARGET, "Both", 0.9)]) == {element("Both", TARGET)}
    assert decode("look.01", [(TARGET, "ARG0", 0.9)]) == set()
