"""The brackets to add to a tree, from the model's scores for chains of categories on spans.

Each bracket earns its probability and pays a price. CKY finds the tree that earns most, which suits
a score by brackets better than the likeliest tree does.
"""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.cky import Span, best_spans, crossing
from parser_backend.guidance import Decision
from parser_backend.layers.trees.chains import chains, chains_of
from parser_backend.layers.trees.ids import LABEL, words_named
from parser_backend.layers.trees.labels import category
from parser_backend.layers.trees.value import Bracket, Tree
from parser_backend.model import Scores
from parser_backend.model.guesses import Odds, plausible

PRICE = 0.45
"""Chosen on EWT's dev set. A phrase that is less likely than this is left out."""

_SPANS_AT_ONCE = 4000


class Bracketing:
    """`inner` are the new brackets that go inside fixed ones on the same words, `outer` the rest.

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
