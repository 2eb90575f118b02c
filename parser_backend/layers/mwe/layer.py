"""The multiword layer, with its checks, its edits and the link-based score of Schneider et al."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, permutations
from statistics import fmean, harmonic_mean
from typing import TYPE_CHECKING, ClassVar

from parser_backend.guidance import LabelledPhrase
from parser_backend.layers.base import (
    Claim,
    Conventions,
    Prediction,
    Predictor,
    Reading,
    Scorer,
    Tally,
)
from parser_backend.layers.mwe import notation
from parser_backend.layers.mwe.value import STRENGTHS, STRONG, VERBAL_CATEGORIES, is_weak, to_tags
from parser_backend.layers.spans.checks import overlaps
from parser_backend.layers.spans.layer import LABEL_ALPHA, SpanLayer, SpansReferee
from parser_backend.layers.spans.value import Group, Groups, phrase, words_named
from parser_backend.problem import InputError, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Measure, Overlap
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


def _check(groups: Mapping[str, Group], sentence: Sentence) -> Iterator[Problem]:
    for node, group in groups.items():
        if len(group.words) == 1 and group.label in STRENGTHS:
            message = f"{phrase(group, sentence)} is one word, and an expression needs two"
            yield Problem("warning", message, nodes=(node,))
    for weak in (False, True):
        yield from overlaps({n: g for n, g in groups.items() if is_weak(g) == weak}, sentence)
    for (node, group), (other_node, other) in permutations(groups.items(), 2):
        if fault := _fault(group, other):
            message = fault.format(phrase(group, sentence), phrase(other, sentence))
            yield Problem("warning", message, nodes=(node, other_node))


def _fault(group: Group, other: Group) -> str | None:
    if group.touches(other):
        if not is_weak(group) or is_weak(other):
            return None
        if not set(other.words) < set(group.words):
            return "the weak {} must hold all of the strong {}, and more"
        if any(word in other.extent and word not in other.words for word in group.words):
            return "the weak {} reaches into the gap of {}"
    elif group.words[0] in other.extent:
        if any(word in group.extent for word in other.words):
            return "{} starts in a gap of {}, and so must end in it"
        if group.has_gap:
            return "{} lies in a gap of {}, and so cannot have a gap itself"
    return None


def _place(group: Group, others: Sequence[Group]) -> list[Group]:
    """As if links had been typed. One with a category may overlap, as in PARSEME."""
    if len(group.words) < 2 and group.label in STRENGTHS:
        raise InputError("an expression needs two or more words")
    groups = [other for other in others if other.words != group.words]
    strong, weak = [g for g in groups if not is_weak(g)], [g for g in groups if is_weak(g)]
    if is_weak(group):
        if any(set(group.words) <= set(other.words) for other in strong):
            raise InputError("these words are already in one strong expression")
        weak.append(group)
    else:
        strong = _merged(group, strong) if group.label == STRONG else [*strong, group]
    grown: list[Group] = []
    for each in weak:
        grown = _merged(_with_those_it_touches(each, strong), grown)
    taken = {each.words for each in strong}
    return [*strong, *(each for each in grown if each.words not in taken)]


def _merged(group: Group, others: Sequence[Group]) -> list[Group]:
    apart = (other for other in others if not other.touches(group))
    return [_with_those_it_touches(group, others), *apart]


def _with_those_it_touches(group: Group, others: Sequence[Group]) -> Group:
    touched = (other for other in (group, *others) if other.touches(group))
    return group.over(word for other in touched for word in other.words)


# The link-based score of Schneider et al. (2014).
#
# A link joins neighbours in an expression, and is right if the other side has both its words in one
# expression. It is scored with weak links *strengthened* and with them removed (*weakened*), and
# the two results are averaged. Precision and recall count different links, so each has its own
# tally.


_VIEWS = ("strengthened", "weakened")


def _claims(value: Groups) -> dict[str, list[Claim]]:
    weak = {group.words for group in value if is_weak(group)}
    strong = {group.words for group in value if not is_weak(group)}
    outermost = weak | {words for words in strong if not any(map(set(words).issubset, weak))}
    return {
        view: [Claim(words) for words in sorted(groups)]
        for view, groups in zip(_VIEWS, (outermost, strong), strict=True)
    }


def _tally(
    gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
) -> dict[str, Tally]:
    tallies = {}
    for view in _VIEWS:
        ours, theirs = set(gold[view]), set(found[view])
        tallies[f"{view}_link_precision"] = _links_within(theirs, ours)
        tallies[f"{view}_link_recall"] = _links_within(ours, theirs)
        tallies[f"{view}_exact"] = Tally(len(ours & theirs), len(ours), len(theirs))
    return tallies


def _overall(tallies: Mapping[str, Tally]) -> dict[str, float]:
    """A view in which neither side has a link is left out of the average."""
    views = (
        [tallies.get(f"{view}_link_{side}", Tally()).f1 for side in ("precision", "recall")]
        for view in _VIEWS
    )
    scores = [harmonic_mean([side or 0 for side in view]) for view in views if view != [None, None]]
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
        """One side's recall is the other's precision."""
        found = super().overlaps(one, other, sentence)
        return {name.replace("link_recall", "links"): overlap for name, overlap in found.items()}


class MultiwordExpressions(SpanLayer):
    """A label is `strong`, `weak`, or the category of a strong expression.

    >>> from parser_backend.layers.base import Edit
    >>> sentence = Sentence.from_forms(["She", "gave", "it", "up"])
    >>> MultiwordExpressions().edit("", sentence, Edit("add", ("w1", "w3"), value="strong"))
    'She gave_ it _up'
    """

    name = "mwe"
    title = "Multiwords"
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {"mwe": STRENGTHS | VERBAL_CATEGORIES}
    fewest_words = 2

    def interpret(self, text: str, sentence: Sentence) -> Reading[Groups]:
        return notation.read(text, sentence)

    def write(self, value: Groups, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        """Without indices, whose `~` would look like a weak link."""
        return sentence.words

    def revise(self, text: str, wanted: Groups, change: Retokenisation) -> str:
        return notation.revise(text, wanted, change)

    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return _check(groups, sentence)

    def place(self, group: Group, others: Sequence[Group]) -> list[Group]:
        return _place(group, others)

    relabel = place

    def referee(self) -> MweReferee:
        return MweReferee(self)

    def claims(self, value: Groups, sentence: Sentence) -> dict[str, list[Claim]]:
        return _claims(value)

    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str]:
        return to_tags(value, len(sentence.words))

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Groups | None
    ) -> Prediction[Groups]:
        from parser_backend.layers.mwe.prediction import predict

        guidance = scores.guidance
        taken = words_named(slot for slot, _ in guidance.rejected)
        remembered = guidance.memory.usual(sentence.words, taken)
        return predict(scores.word_labels(self.name), fixed or (), remembered)

    def predictor(self) -> "MwePredictor":
        return MwePredictor(self)

    def scorer(self) -> "MweScorer":
        return MweScorer(self)


class MwePredictor(Predictor[Groups]):
    def labelled_phrases(self, value: Groups, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return (LabelledPhrase(*group) for group in value if len(group.words) > 1)


class MweScorer(Scorer[Groups]):
    def tally(
        self, gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
    ) -> dict[str, Tally]:
        return _tally(gold, found)

    def overall(self, tallies: Mapping[str, Tally]) -> Mapping[str, float]:
        return _overall(tallies)
