"""A tree from the model's scores.

Each span of words is scored for every *chain* of categories that can stand on it, such as `S VP`,
and for the empty chain, which is the model's first label. Tags are the UD heads' XPOS.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.cky import Span, best_spans, crossing
from parser_backend.graph import slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.trees.ids import LABEL, TAG, phrase_ids
from parser_backend.layers.trees.spelling import spell
from parser_backend.layers.trees.value import Bracket, Leaf, Tree
from parser_backend.layers.ud.prediction.morphology import reading_scores
from parser_backend.model import Scores
from parser_backend.model.guesses import DeferredGuesses, Odds, guess, plausible

SPANS = "trees.spans"

_SPANS_AT_ONCE = 20_000


def predict(scores: Scores, fixed: Tree) -> Prediction[Tree]:
    """Add phrases and tags to `fixed`, whose own stay, with their functions and empty elements."""
    said, labels = chains(fixed), scores.labels(SPANS)
    gains = _gains(scores, len(fixed.places))
    gains[crossing(said, len(fixed.places))] = 0
    spans = list(dict.fromkeys([*best_spans(gains), *said]))
    span_scores = _score(scores, spans)
    outer, inner = list[Bracket](), list[Bracket]()
    for span, row in zip(spans, span_scores, strict=True):
        above, below = _additions(said.get(span, ""), labels, row)
        outer += (fixed.on_leaves(Bracket(*span, label)) for label in above)
        inner += (fixed.on_leaves(Bracket(*span, label), innermost=True) for label in below)
    leaves, tag_guesses = _tagged(scores, fixed)
    tree = Tree(leaves, fixed.phrases).with_phrases(outer, inner).wrapped()
    by_span = dict(zip(spans, span_scores, strict=True))
    work_out = partial(_guesses, tree, {*outer, *inner}, labels, by_span)
    return Prediction(tree, DeferredGuesses(lambda: work_out() | tag_guesses))


def chains(tree: Tree) -> dict[Span, str]:
    """For each span of words that is a constituent, its categories from the outermost in."""
    found = defaultdict(list)
    for constituent in tree.constituents:
        found[constituent.span].append(constituent.label)
    return {span: " ".join(categories) for span, categories in found.items()}


def _gains(scores: Scores, length: int) -> Floats:
    """How much likelier each span is with its best chain than with none."""
    gains = np.zeros((length + 1, length + 1))
    spans = np.column_stack(np.triu_indices(length + 1, 1))
    for first in range(0, len(spans), _SPANS_AT_ONCE):
        starts, stops = spans[first : first + _SPANS_AT_ONCE].T
        scored = scores.pair_labels(SPANS, starts + 1, stops).scores
        gains[starts, stops] = scored.max(axis=1) - scored[:, 0]
    return gains


def _score(scores: Scores, spans: Sequence[Span]) -> Floats:
    if not spans:
        return np.zeros((0, 0))
    starts, stops = np.array(spans).T
    return scores.pair_labels(SPANS, starts + 1, stops).scores


def _additions(said: str, labels: Sequence[str], row: Floats) -> tuple[list[str], list[str]]:
    """What the best chain that holds the categories `said` has above them, and below them."""
    if not said:
        return labels[1 + row[1:].argmax()].split(), []
    for column in np.argsort(-row).tolist():
        above, found, below = f" {labels[column]} ".partition(f" {said} ")
        if found:
            return above.split(), below.split()
    return [], []


def _tagged(scores: Scores, fixed: Tree) -> tuple[tuple[Leaf, ...], dict[str, Guess]]:
    leaves, guesses = list(fixed.leaves), {}
    if untagged := [word for word, tag in enumerate(fixed.tags) if not tag]:
        inventory, readings = reading_scores(scores, ())
        tags = inventory.columns["xpos"]
        odds = plausible(np.exp(readings), tags)
        for word in untagged:
            tag = max(odds[word], key=odds[word].__getitem__, default=tags[readings[word].argmax()])
            if tag != "_":
                leaves[fixed.places[word]] = Leaf(spell(tag))
                guesses[slot(word_id(word), TAG)] = guess(odds[word], tag)
    return tuple(leaves), guesses


def _guesses(
    tree: Tree, added: set[Bracket], labels: Sequence[str], span_scores: dict[Span, Floats]
) -> dict[str, Guess]:
    """A category is as likely as all the chains that hold it."""
    guesses = {}
    for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
        if phrase in added:
            [by_chain] = plausible(np.exp(span_scores[tree.on_words(phrase).span])[None], labels)
            odds: Odds = defaultdict(float)
            for chain, probability in by_chain.items():
                for category in dict.fromkeys(chain.split()):
                    odds[category] += probability
            guesses[slot(node, LABEL)] = guess(odds, phrase.label)
    return guesses
