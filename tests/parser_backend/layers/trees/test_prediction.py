from collections import Counter
from contextlib import suppress
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.accuracy import layer_scores
from parser_backend.layers.base import Edit
from parser_backend.layers.trees import LAYER
from parser_backend.layers.trees.prediction import PRICE, SPANS, chains
from parser_backend.layers.trees.value import Bracket
from parser_backend.problem import InputError
from parser_backend.training.datasets.trees import read_trees
from tests.support.framebanks import sentence_of
from tests.support.structures import Correction, bracketed, trees

TEXT = "I want to see the man with binoculars ."
SENTENCE = sentence_of(TEXT)


def predict(parser, sentence, fixed=None):
    return LAYER.predict(parser.scores(sentence), sentence, fixed)


def test_a_plain_sentence_gets_its_tree_and_tags(parser):
    tree, sentence = bracketed(
        "(TOP (S (NP (DT The) (NN dog)) (VP (VBD ate) (NP (PRP it))) (. .)))"
    )
    found = predict(parser, sentence)
    assert found.value == tree
    assert found.guesses["phrase:w0+w1.label"].probability > 0.8
    assert found.guesses["w1.tag"].candidates[0][0] == "NN"


@pytest.mark.parametrize("words", [["!"], ["😀", "(", "of"], ["and", "so", "on"] * 70])
def test_anything_gets_one_phrase_around_it(parser, words):
    tree = predict(parser, sentence_of(" ".join(words))).value
    assert tree.constituents[0].span == (0, len(words))


@settings(max_examples=80)
@given(trees(len(SENTENCE.words)))
def test_whatever_is_fixed_stays(parser, fixed):
    tree = predict(parser, SENTENCE, fixed).value
    assert Counter(fixed.phrases) <= Counter(tree.phrases)
    assert all(
        new == old or not old.tag for old, new in zip(fixed.leaves, tree.leaves, strict=True)
    )
    assert all(tree.tags)
    assert not any(one.crosses(other) for one, other in combinations(tree.phrases, 2))
    assert LAYER.read(LAYER.write(tree, SENTENCE), SENTENCE).value == tree


@pytest.mark.parametrize(
    "text", ["old men and women too", "of to that like up", "time flies like it"]
)
@pytest.mark.parametrize("kept", [None, (1, 3), (2, 4)])
def test_no_tree_with_the_fixed_phrase_earns_more(parser, text, kept):
    sentence = sentence_of(text)
    length, empty = len(sentence.words), LAYER.empty(sentence)
    fixed = empty.with_phrases([Bracket(*kept, "ODD")]) if kept else empty
    # In one call, as the decoder makes it, since quantised scores depend on their company.
    spans = [Bracket(*span, "") for span in combinations(range(length + 1), 2)]
    spans = [span for span in spans if not any(map(span.crosses, fixed.phrases))]
    starts, stops = np.array([span.span for span in spans]).T.copy()
    labels, scores = parser.scores(sentence).pair_labels(SPANS, starts + 1, stops)
    members = [label.split() for label in labels]

    def earnings(row, chain):
        right = (np.exp(row[[c in each for each in members]]).sum() for c in set(chain))
        return sum(right) - PRICE * len(chain)

    free = {
        s: row for s, row in zip(spans, scores, strict=True) if s.span not in (kept, (0, length))
    }
    best = {span: max(earnings(row, chain) for chain in members) for span, row in free.items()}
    gaining = [span for span in best if best[span] > 0]
    choices = (
        [s for s, on in zip(gaining, ons, strict=True) if on]
        for ons in product((0, 1), repeat=len(gaining))
    )
    most = max(
        sum(map(best.get, chosen))
        for chosen in choices
        if not any(one.crosses(other) for one, other in combinations(chosen, 2))
    )
    found = chains(predict(parser, sentence, fixed).value)
    earned = sum(earnings(row, found.get(span.span, "").split()) for span, row in free.items())
    assert earned == pytest.approx(most, abs=1e-6)


def test_a_fixed_phrase_displaces_those_that_it_crosses(parser):
    fixed, sentence = bracketed("The (NP-X dog ate) it .")
    spans = chains(predict(parser, sentence, fixed).value)
    assert (spans[0, 5], spans[1, 3], spans[3, 4]) == ("S", "NP", "NP")
    assert not {(0, 2), (2, 4)} & spans.keys()


def test_mending_what_nobody_touched_changes_nothing(parser):
    correction = Correction(parser, LAYER, TEXT)
    predicted = correction.value
    correction.mend()
    assert correction.value == predicted


def test_a_removed_or_relabelled_phrase_does_not_return(parser):
    correction = Correction(parser, LAYER, "The dog ate it .")
    correction.make(Edit("unwrap", ("phrase:w0+w1",)))
    correction.make(Edit("set", ("phrase:w2+w3",), "label", "ADJP-PRD"))
    spans = chains(correction.value)
    assert (spans.get((0, 2)), spans[3, 4]) == (None, "NP")
    assert "VP" not in spans[2, 4]


@settings(max_examples=40)
@given(st.data())
def test_a_decision_stays_through_any_gestures(parser, data):
    correction = Correction(parser, LAYER, TEXT)
    for _ in range(3):
        correction.accept(data.draw(st.sets(st.sampled_from([*correction.decisions]), max_size=2)))
        ids = st.sampled_from([node.id for node in LAYER.graph(correction.value, SENTENCE).nodes])
        one, other = data.draw(st.tuples(ids, ids))
        edits = [
            Edit("wrap", (one, other), "replace", "VP"),
            Edit("attach", (one, other)),
            Edit("unwrap", (one,)),
            Edit("set", (one,), "label", "S"),
            Edit("set", (one,), "tag", ""),
            Edit("add-empty", (one,), "after", "*"),
        ]
        with suppress(InputError):
            correction.make(data.draw(st.sampled_from(edits)))
        assert correction.settled.items() <= correction.decisions.items()
        assert correction.rejected.isdisjoint(correction.decisions.items())


def test_real_text_is_parsed_well(parser, data):
    gold = [item for item in read_trees(data, "dev")[::8] if item.annotation("trees")]
    assert layer_scores(parser, gold, "trees")["labelled"] > 0.82
