"""A tree from the model's scores. What is fixed stays, with its functions and empty elements."""

from collections.abc import Collection, Iterator

import numpy as np

from parser_backend.graph import slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.trees.bracketing import Bracketing
from parser_backend.layers.trees.graphing import graph
from parser_backend.layers.trees.ids import LABEL, TAG, phrase_ids
from parser_backend.layers.trees.settling import without
from parser_backend.layers.trees.spelling import spell
from parser_backend.layers.trees.value import Leaf, Tree
from parser_backend.layers.ud.prediction.morphology import reading_scores
from parser_backend.layers.ud.value import BLANK
from parser_backend.model import Scores
from parser_backend.model.guesses import DeferredGuesses, Odds, guess, plausible
from parser_backend.sentence import Sentence

SPANS, TAGS = "trees.spans", "trees.tags"


def predict(scores: Scores, fixed: Tree) -> Prediction[Tree]:
    found = Bracketing(scores, SPANS, fixed)
    return _tagged(scores, found, fixed.with_phrases(found.outer, found.inner).wrapped())


def mend(
    scores: Scores, sentence: Sentence, value: Tree, open_slots: Collection[str]
) -> Prediction[Tree]:
    """No new phrase comes between a node and its settled parent, or changes another's id."""
    decisions = graph(value, sentence.words).decisions()
    settled = {pair for pair in decisions.items() if pair[0] not in open_slots}
    tree = without(value, sentence.words, open_slots)
    found = Bracketing(scores, SPANS, tree)
    for phrase in reversed(found.outer):
        grown = tree.with_phrases([phrase])
        if settled <= graph(grown, sentence.words).decisions().items():
            tree = grown
    return _tagged(scores, found, tree)


def _tagged(scores: Scores, found: Bracketing, tree: Tree) -> Prediction[Tree]:
    leaves, tags = list(tree.leaves), list(_tags(scores, tree))
    for word, tag, _ in tags:
        leaves[tree.places[word]] = Leaf(spell(tag))

    def guesses() -> Iterator[tuple[str, Guess]]:
        odds, added = found.category_odds(), {*found.outer, *found.inner}
        for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
            if phrase in added:
                yield slot(node, LABEL), guess(odds[tree.on_words(phrase).span], phrase.label)
        for word, tag, among in tags:
            yield slot(word_id(word), TAG), guess(among, tag)

    return Prediction(Tree(tuple(leaves), tree.phrases), DeferredGuesses(lambda: dict(guesses())))


def _tags(scores: Scores, tree: Tree) -> Iterator[tuple[int, str, Odds]]:
    """For the words that lack one. A model without tags of its own has the UD heads' XPOS."""
    if scores.has(TAGS):
        labels, tag_scores = scores.word_labels(TAGS)
    elif scores.has("ud.morphology"):
        inventory, tag_scores = reading_scores(scores, ())
        labels = inventory.columns["xpos"]
    else:
        return
    cleared, had = {name for name, _ in scores.guidance.rejected}, tree.tags
    for word, odds in enumerate(plausible(np.exp(tag_scores), labels)):
        tag = max(odds, key=odds.__getitem__, default=BLANK)
        if not had[word] and tag != BLANK and slot(word_id(word), TAG) not in cleared:
            yield word, tag, odds
