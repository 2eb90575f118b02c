"""The playground's corrections follow its sentence."""

import pytest

from annotator.workbench.completion import Completer, Correction, carry_correction
from annotator.workbench.view import Proposal
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import has_errors
from parser_backend.sentence import Sentence

OLD = Sentence.from_forms(["Ann", "Smith", "ate", "a", "cake"])
LAYERS = ("gfl", "ud", "frames", "amr", "mwe", "supersenses", "entities", "semdep", "trees", "tags")


def carried(parser, name, text, words, proposal=None):
    new = Sentence.from_forms(words.split())
    completer = Completer(get_layer(name), new, Conventions(), parser.scores(new))
    return carry_correction(
        Correction(OLD.text, OLD.tokens, text, proposal or Proposal()), completer
    )


@pytest.mark.parametrize("name", LAYERS)
@pytest.mark.parametrize(
    "words", ["Then Ann Smith ate a big cake too", "Ann Smith a cake", "Ann Smith ate a ca ke"]
)
def test_every_layer_stays_valid_over_added_removed_and_split_words(parser, name, words):
    (item,) = parser.annotate([Item(OLD)], [name])
    layer, value = get_layer(name), item.annotation(name).value
    decisions = layer.graph(value, OLD).decisions()
    proposal = Proposal(decisions, accepted=sorted(decisions)[::2])
    step = carried(parser, name, layer.write(value, OLD), words, proposal)
    assert not has_errors(layer.read(step.text, Sentence.from_forms(words.split())).problems)


@pytest.mark.parametrize(
    ("name", "text"), [("gfl", "cake > Ann"), ("entities", "cake = ORG"), ("gfl", "cake > (Ann")]
)
def test_an_added_word_is_not_drawn_into_what_the_person_typed(parser, name, text):
    step = carried(parser, name, text, "Then Ann Smith ate a cake too")
    assert step.text.strip() == text


def test_another_sentence_starts_afresh(parser):
    assert carried(parser, "gfl", "cake > Ann", "Gulls beg for a meal") is None
