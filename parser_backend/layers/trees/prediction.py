"""A tree from the model's scores. What is fixed stays, with its functions and empty elements."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.spans import Span, best_spans, crossing
from parser_backend.graph import slot, word_id
from parser_backend.guidance import Decision
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.trees.editing import without
from parser_backend.layers.trees.notation import spell
from parser_backend.layers.trees.value import (
    LABEL,
    TAG,
    Bracket,
    Leaf,
    Tree,
    category,
    graph,
    phrase_ids,
    words_named,
)
from parser_backend.layers.ud.prediction.morphology import reading_scores
from parser_backend.layers.ud.value import BLANK
from parser_backend.model.guesses import DeferredGuesses, Odds, guess, plausible
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

# The model's labels for spans: *chains* of categories from the outermost in, such as `S VP`.
#
# The first label is the empty chain, which a span has if it is no constituent.


def chains(tree: Tree) -> dict[Span, str]:
    """The chain of each span of words that is a constituent."""
    found = defaultdict(list)
    for constituent in tree.constituents:
        found[constituent.span].append(constituent.label)
    return {span: " ".join(categories) for span, categories in found.items()}


class Chains:
    """The chains of categories that a model can give a span, such as `S VP`.

    >>> known = Chains(["", "S VP", "VP"])
    >>> known.categories, known.category_odds(np.array([[0.25, 0.25, 0.5]])).tolist()
    (['S', 'VP'], [[0.25, 0.75]])
    """

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels
        members = [label.split() for label in labels]
        self.categories = sorted({category for chain in members for category in chain})
        self._holds = np.array([[c in chain for c in self.categories] for chain in members], float)
        self.lengths = np.array([len(chain) for chain in members])

    def category_odds(self, odds: Floats) -> Floats:
        """Convert probabilities of chains to probabilities of categories, row by row."""
        by_category: Floats = odds @ self._holds
        return by_category

    def expected_matches(self, odds: Floats) -> Floats:
        """How many of each chain's brackets are right, on average."""
        matches: Floats = self.category_odds(odds) @ self._holds.T
        return matches

    def fitting(self, said: str, barred: Collection[str]) -> Mask:
        """The chains that have `said` in them unbroken, and add no category that is `barred`."""
        unwanted = set(barred).difference(said.split())
        return np.array(
            [
                (not said or f" {said} " in f" {label} ") and unwanted.isdisjoint(label.split())
                for label in self.labels
            ]
        )


chains_of = cache(Chains)


# The brackets to add to a tree, from the model's scores for chains of categories on spans.
#
# Each bracket earns its probability and pays a price. CKY finds the tree that earns most, which
# suits a score by brackets better than the likeliest tree does.


PRICE = 0.45
"""Chosen on EWT's dev set. A phrase that is less likely than this is left out."""

_SPANS_AT_ONCE = 4000


class Bracketing:
    """Chooses the brackets to add to a fixed tree, by CKY.

    `inner` are the new brackets that go inside fixed ones on the same words, `outer` the rest.

    The whole sentence gets one, and no rejected category returns to its span.
    """

    def __init__(self, scores: Scores, head: str, fixed: Tree) -> None:
        self._known, said = chains_of(scores.labels(head)), chains(fixed)
        self._barred = _barred(scores.guidance.rejected)
        whole = 0, len(fixed.places)
        self._certain = said if whole in self._barred else {whole: ""} | said
        self._spans, self._odds = _candidates(scores, head, fixed, self._certain)
        self.outer, self.inner = list[Bracket](), list[Bracket]()
        for span, chain in self._best_chains(len(fixed.places)).items():
            above, _, below = f" {chain} ".partition(f" {said.get(span, '')} ")
            self.outer += (fixed.on_leaves(Bracket(*span, label)) for label in above.split())
            self.inner += (
                fixed.on_leaves(Bracket(*span, label), innermost=True) for label in below.split()
            )

    def category_odds(self) -> dict[Span, Odds]:
        odds = plausible(self._known.category_odds(self._odds), self._known.categories)
        return dict(zip(self._spans, odds, strict=True))

    def _best_chains(self, length: int) -> dict[Span, str]:
        worth, gains = self._worth(), np.zeros((length + 1, length + 1))
        best = worth.max(axis=1).tolist()
        for span, gain in zip(self._spans, best, strict=True):
            gains[span] = 0 if span in self._certain else gain
        chosen = {*self._certain, *best_spans(gains)}
        options = zip(self._spans, best, worth.argmax(axis=1).tolist(), strict=True)
        return {
            span: self._known.labels[column]
            for span, gain, column in options
            if span in chosen and gain > -np.inf
        }

    def _worth(self) -> Floats:
        """What each chain would earn on each span, given what is certain of that span."""
        odds, allowed = self._odds.copy(), np.ones(self._odds.shape, dtype=np.bool_)
        allowed[:, 0] = False
        for row, span in enumerate(self._spans):
            said = self._certain.get(span, "")
            if said or span in self._barred:
                allowed[row] &= self._known.fitting(said, self._barred.get(span, ()))
            if span in self._certain and (mass := odds[row, allowed[row]].sum()):
                odds[row] *= allowed[row] / mass
        worth = self._known.expected_matches(odds) - PRICE * self._known.lengths
        return np.where(allowed, worth, -np.inf)


def _barred(rejected: Collection[Decision]) -> dict[Span, set[str]]:
    barred = defaultdict(set)
    for name, label in rejected:
        node, _, attribute = name.partition(".")
        if attribute == LABEL and (span := words_named(node)):
            barred[span].add(category(label))
    return barred


def _candidates(
    scores: Scores, head: str, fixed: Tree, certain: Collection[Span]
) -> tuple[list[Span], Floats]:
    """The spans that are certain or could be worth a bracket, and their chains' probabilities."""
    is_open = ~crossing((fixed.on_words(p).span for p in fixed.phrases), len(fixed.places))
    is_certain = np.zeros_like(is_open)
    for span in certain:
        is_certain[span] = True
    all_starts, all_stops = np.nonzero(np.triu(is_open, 1))
    spans, rows = list[Span](), []
    for first in range(0, len(all_starts), _SPANS_AT_ONCE):
        starts, stops = (each[first : first + _SPANS_AT_ONCE] for each in (all_starts, all_stops))
        scored = scores.pair_labels(head, starts + 1, stops).scores
        wanted = (scored[:, 0] < np.log(1 - PRICE)) | is_certain[starts, stops]
        spans += zip(starts[wanted].tolist(), stops[wanted].tolist(), strict=True)
        rows.append(scored[wanted])
    return spans, np.exp(np.concatenate(rows))


SPANS, TAGS = "trees.spans", "trees.tags"


def predict(scores: Scores, fixed: Tree) -> Prediction[Tree]:
    found = Bracketing(scores, SPANS, fixed)
    return _tagged(scores, found, fixed.with_phrases(found.outer, found.inner).wrapped())


def mend(
    scores: Scores, sentence: Sentence, value: Tree, open_slots: Collection[str]
) -> Prediction[Tree]:
    """Predict the open slots of a tree again.

    No new phrase comes between a node and its settled parent, or changes another's id.
    """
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
    """Predict the missing tags. A model without tags of its own uses the UD heads' XPOS."""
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
