"""Null instantiations: the facts that their scorer is given, and choosing them."""

import numpy as np
import pytest

from parser_backend.layers.frames import ids
from parser_backend.layers.frames.editing import without_open_elements
from parser_backend.layers.frames.prediction.elements import Shortlist
from parser_backend.layers.frames.prediction.lexicon import Repertoire
from parser_backend.layers.frames.prediction.nulls import likely_nulls, role_states
from parser_backend.layers.frames.prediction.valence import VALENCE, Valence
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from tests.support.framebanks import LEXICONS

REPERTOIRE = Repertoire(LEXICONS)
SAILING = FrameInstance((Span(1, 1),), "Sailing", "", (Element("Sailor", (Span(0, 0),)),))


@pytest.mark.parametrize(("has_words", "proposed"), [(0.0, ["To"]), (0.3, [])])
def test_a_role_without_words_gets_a_kind_that_is_more_likely_than_not(has_words, proposed):
    probabilities = np.array([[0, 1, 0, 0, 0], [0.2, 0.4, 0.4, 0, 0], [0.3, 0.1, 0.6, 0, 0]])
    role_set = REPERTOIRE.role_set(REPERTOIRE.number("Sailing"))
    shortlist = Shortlist([Span(2, 2)], role_set, np.array([[0, 0, has_words]]), np.eye(1, 3))
    found = [element for element, _ in likely_nulls(SAILING, shortlist, probabilities)]
    assert found == [Element(role, null="INI") for role in proposed]


def test_a_filled_role_covers_its_core_set_and_excludes_and_requires_others():
    sailing = role_states(REPERTOIRE, REPERTOIRE.number("Sailing"), frozenset(["From"]))
    assert sailing[:, [0, 4]].tolist() == [[0, 0], [1, 1], [0, 1]]
    matching = role_states(REPERTOIRE, REPERTOIRE.number("Matching"), frozenset(["Other"]))
    assert matching[:, -2:].tolist() == [[0, 1], [0, 0], [1, 0]]


def test_a_nulls_share_is_of_the_instances_in_which_its_role_has_no_words():
    counts = {"Sailing": {"sail": {"": 10, "To phrase": 8, "To DNI": 2}}}
    known, new = (
        Valence(REPERTOIRE, counts).features(REPERTOIRE.number("Sailing"), lemma)
        for lemma in ("sail", "cruise")
    )
    assert known[2, :3] == pytest.approx([8 / 10.5, 0, 2 / 2.5])
    by_lemma, by_frame = np.split(new, [VALENCE // 2], axis=1)
    assert not by_lemma.any()
    assert (by_frame == known[:, : VALENCE // 2]).all()


def test_a_null_stays_if_a_person_has_changed_only_its_kind():
    value = Frames((FrameInstance(SAILING.target, "Sailing", "", (Element("To", null="INI"),)),))
    [link] = ids.links("frame:w1", value.instances[0])
    left_open = [link.head_slot, link.role_slot]
    assert without_open_elements(value, left_open) == value
    assert not without_open_elements(value, [*left_open, link.null_slot]).instances[0].elements
