"""The targets and the spans that the heads choose among."""

import numpy as np
import pytest

from parser_backend.layers.frames.prediction.elements import LONGEST_SPAN, span_inputs
from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire, Use
from parser_backend.layers.frames.prediction.targets import Target, choose_targets, possible_targets
from parser_backend.lexicons.base import Entry, Lexicon, lemmas_of
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentWord

UNITS = {"Giving": ["give.v"], "Quitting": ["give up.v"], "Place": ["up.prep"], "Job": ["work.n"]}
FRAMES = [Entry(name, "", lemmas_of(units), units=tuple(units)) for name, units in UNITS.items()]
REPERTOIRE = Repertoire(
    {"framenet": Lexicon("framenet", "", FRAMES), "propbank": Lexicon("propbank", "", [])}
)
FRAMENET = Dictionary(REPERTOIRE, "framenet", {})


def syntax_of(text, parents):
    """Most lemmas are just the forms, as if the model had got them wrong."""
    forms = text.split()
    classes = ["VERB" if parent == n else "NOUN" for n, parent in enumerate(parents)]
    lemmas = [{"gave": "give"}.get(form, form) for form in forms]
    words = [ContentWord(number, form, False) for number, form in enumerate(forms)]
    arcs = ["punct" if form == "." else "dep" for form in forms]
    return Syntax(words, np.zeros((len(forms), 1)), lemmas, classes, parents, arcs)


def units(syntax, dictionary=FRAMENET):
    return {target.places: target.listing.units for target in possible_targets(syntax, dictionary)}


def test_words_and_phrases_are_found_in_any_inflection():
    assert units(syntax_of("she gave up works", [1, 1, 1, 1])) == {
        (1,): ("give.v",),
        (1, 2): ("give up.v",),
        (2,): ("up.prep",),
        (3,): ("work.n",),
    }


def test_a_phrase_has_a_gap_only_if_the_tree_links_its_words():
    assert (0, 2) in units(syntax_of("give it up", [0, 0, 0]))
    assert (0, 2) not in units(syntax_of("give it up north", [0, 0, 3, 0]))


def test_a_word_that_the_lexicon_lacks_may_evoke_what_it_did_in_training():
    taught = Dictionary(REPERTOIRE, "framenet", {"gig": {"NOUN": Use(3, {"Job": 2})}})
    [target] = possible_targets(syntax_of("a gig", [0, 0]), taught)
    assert list(map(REPERTOIRE.name, target.listing.entries)) == ["Job"]


def test_a_verb_may_be_light_if_it_was_in_training():
    propbank = Dictionary(REPERTOIRE, "propbank", {"take": {"VERB": Use(3, {"take-lv": 2})}})
    [target] = possible_targets(syntax_of("we take", [1, 1]), propbank)
    assert (target.listing.names, target.listing.units) == (("take.LV",), ("take",))


def test_any_verb_may_be_a_predicate():
    propbank = Dictionary(REPERTOIRE, "propbank", {})
    assert units(syntax_of("cats zorble", [1, 1]), propbank) == {(1,): ()}


def test_a_given_phrase_that_is_unknown_falls_back_on_its_head():
    target = Target.given((0, 1), syntax_of("hard work", [1, 1]), FRAMENET)
    assert target.listing.units == ("work.n",)


def test_the_likelier_of_overlapping_targets_wins_unless_the_other_is_given():
    give, give_up, up = possible = possible_targets(syntax_of("give up", [0, 0]), FRAMENET)
    probabilities = [0.7, 0.9, 0.1]
    assert [t.places for t, _ in choose_targets(possible, probabilities, [])] == [give_up.places]
    assert [t.places for t, _ in choose_targets(possible, probabilities, [up])] == [give.places]


@pytest.mark.parametrize(
    ("span", "head", "subtrees", "left_out"),
    [
        ((0, 4), 2, 1, (0, 0)),
        ((0, 1), 1, 1, (0, 0)),
        ((2, 4), 2, 1, (1, 0)),
        ((1, 2), 2, 1, (2, 1)),
        ((3, 5), 4, 2, (0, 0)),
    ],
)
def test_a_span_knows_its_place_in_the_tree(span, head, subtrees, left_out):
    spans = span_inputs(syntax_of("the cat ate a rat .", [1, 2, 2, 4, 2, 2]))
    [row] = np.flatnonzero((spans["firsts"] == span[0]) & (spans["lasts"] == span[1]))
    assert spans["heads"][row] == head
    assert np.unravel_index(spans["shapes"][row] - 1, (3, 3, 3)) == (subtrees - 1, *left_out)


def test_spans_are_of_bounded_length():
    spans = span_inputs(syntax_of("word " * 100, [0] * 100))
    assert (spans["lasts"] - spans["firsts"]).max() + 1 == LONGEST_SPAN
