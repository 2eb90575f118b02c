"""The link-based score of Schneider et al. (2014), and agreement on multiword expressions.

A link joins neighbours in an expression, and is right if the other side has both its words in one
expression. It is scored with weak links *strengthened* and with them removed (*weakened*), and the
two results are averaged. Precision and recall count different links, so each has its own tally.
"""

from collections.abc import Collection, Mapping
from itertools import pairwise
from statistics import fmean, harmonic_mean

from parser_backend.layers.base import (
    Claim,
    Scorer,
    Tally,
)
from parser_backend.layers.mwe.value import is_weak
from parser_backend.layers.spans.scoring import LABEL_ALPHA, SpansReferee
from parser_backend.layers.spans.value import Groups
from parser_backend.review.referee import Measure, Overlap
from parser_backend.sentence import Sentence

_VIEWS = ("strengthened", "weakened")


def claims(value: Groups) -> dict[str, list[Claim]]:
    weak = {group.words for group in value if is_weak(group)}
    strong = {group.words for group in value if not is_weak(group)}
    outermost = weak | {words for words in strong if not any(map(set(words).issubset, weak))}
    return {
        view: [Claim(words) for words in sorted(groups)]
        for view, groups in zip(_VIEWS, (outermost, strong), strict=True)
    }


class MweScorer(Scorer[Groups]):
    def tally(
        self, gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
    ) -> dict[str, Tally]:
        tallies = {}
        for view in _VIEWS:
            ours, theirs = set(gold[view]), set(found[view])
            tallies[f"{view}_link_precision"] = _links_within(theirs, ours)
            tallies[f"{view}_link_recall"] = _links_within(ours, theirs)
            tallies[f"{view}_exact"] = Tally(len(ours & theirs), len(ours), len(theirs))
        return tallies

    def overall(self, tallies: Mapping[str, Tally]) -> dict[str, float]:
        """Average the two views' link F1, leaving out one in which neither side has a link."""
        views = (
            [tallies.get(f"{view}_link_{side}", Tally()).f1 for side in ("precision", "recall")]
            for view in _VIEWS
        )
        scores = [
            harmonic_mean([side or 0 for side in view]) for view in views if view != [None, None]
        ]
        return {"links": fmean(scores)} if scores else {}


def _links_within(linked: Collection[Claim], holding: Collection[Claim]) -> Tally:
    """A tally whose F1 is the share of the one side's links that the other holds."""
    links = [set(pair) for claim in linked for pair in pairwise(claim.words)]
    held = sum(any(link.issubset(claim.words) for claim in holding) for link in links)
    return Tally(held, len(links), len(links))


class MweReferee(SpansReferee):
    measures = (
        Measure("strengthened_links", "F1 on all links"),
        Measure("weakened_links", "F1 on strong links"),
        Measure("strengthened_exact", "F1 on whole expressions"),
        Measure("weakened_exact", "F1 on strong expressions"),
        LABEL_ALPHA,
    )

    def overlaps(self, one: Groups, other: Groups, sentence: Sentence) -> Mapping[str, Overlap]:
        """Score agreement by link recall, since one side's recall is the other's precision."""
        found = super().overlaps(one, other, sentence)
        return {name.replace("link_recall", "links"): overlap for name, overlap in found.items()}
