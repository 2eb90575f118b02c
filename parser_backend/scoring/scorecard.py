"""How well predicted annotations match a gold standard."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any

from parser_backend.documents import ScoredItem, document_numbers
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, in_usual_order
from parser_backend.layers.base import Claim, Layer, Tally
from parser_backend.problem import InputError
from parser_backend.scoring.pairing import (
    Passage,
    align_sentences,
    align_words,
    pair_sentences,
    plain_spelling,
    spelling_of,
    token_spans,
)
from parser_backend.scoring.spool import Spool
from parser_backend.sentence import Sentence

PROVEN = "proven"
"""The metric that gives the share of comparisons whose search for the best match was finished."""


@dataclass
class Scorecard:
    """The tallies of a comparison, by layer and metric.

    `missing` counts gold sentences that have no counterpart, and `extra` predicted ones.
    """

    layers: dict[str, dict[str, Tally]]
    segmentation: dict[str, Tally] = field(default_factory=dict)
    missing: int = 0
    extra: int = 0

    @property
    def scores(self) -> dict[str, dict[str, float]]:
        """F1 by layer and metric. A metric that had nothing to count is left out."""
        return {name: scores_of(get_layer(name), tallies) for name, tallies in self.layers.items()}

    @property
    def unproven(self) -> int:
        """How many comparisons ran out of time, and so may score too low."""
        proofs = (tallies.get(PROVEN, Tally()) for tallies in self.layers.values())
        return sum(tally.gold - tally.shared for tally in proofs)


def scores_of(layer: Layer[Any], tallies: Mapping[str, Tally]) -> dict[str, float]:
    """The layer's overall scores, and then the F1 of each tally that counted something."""
    counted = {metric: tally.f1 for metric, tally in tallies.items() if tally.f1 is not None}
    return {**layer.scorer().overall(tallies), **counted}


class _File:
    """One side of a comparison. Only what finds a sentence's counterpart stays in memory."""

    def __init__(self) -> None:
        self.items = Spool[Item]()
        self.spellings: list[str] = []
        self.layers: set[str] = set()

    def read(self, items: Iterable[Item]) -> None:
        for item in map(_plainly_spelled, items):
            scored = (Annotation(each.layer, each.value) for each in item.annotations)
            self.items.append(Item(item.sentence, tuple(scored)))
            self.spellings.append(spelling_of(item.sentence))
            self.layers.update(each.layer for each in item.annotations if each.value is not None)

    def close(self) -> None:
        self.items.close()


def score_items(gold: Iterable[Item], predicted: Iterable[Item]) -> Scorecard:
    """Score the layers that both sides have. Their tokens and sentence breaks may differ.

    A gold sentence with no counterpart is all wrong. Where the gold standard has no sentence, or
    no annotation, the prediction is not counted.
    """
    with closing(_File()) as ours, closing(_File()) as theirs:
        ours.read(gold)
        theirs.read(predicted)
        return _score(ours, theirs)


def _score(gold: _File, predicted: _File) -> Scorecard:
    card = Scorecard({name: {} for name in in_usual_order(gold.layers & predicted.layers)})
    if not card.layers:
        has = (", ".join(in_usual_order(side.layers)) or "none" for side in (gold, predicted))
        raise InputError("the files share no layer: the gold has {}, the other {}".format(*has))
    layers, sides = list(map(get_layer, card.layers)), (gold.items, predicted.items)
    passages = partial(align_sentences, gold.spellings, predicted.spellings)
    if unanchored := [layer for layer in layers if not layer.anchored]:
        _score_pairs(card, unanchored, *sides)
    if len(unanchored) < len(layers):
        _score_passages(card, *sides, passages())
    for layer in layers:
        if scope := layer.document():
            with closing(Spool[ScoredItem]()) as wanted, closing(Spool[ScoredItem]()) as found:
                _place_in_documents(layer.name, *sides, passages(), wanted, found)
                card.layers[layer.name] |= scope.compare(wanted, found)
    if card.missing == len(gold.items):
        raise InputError("the files share no sentence, so there is nothing to compare")
    return card


def _plainly_spelled(item: Item) -> Item:
    """Normalise an item's spelling, since matching by characters must equate `’` and `'`."""
    sentence = item.sentence
    forms = (*(token.form for token in sentence.tokens), *sentence.words)
    if tuple(map(plain_spelling, forms)) == forms:
        return item
    tokens = (
        t._replace(form=plain_spelling(t.form), parts=tuple(map(plain_spelling, t.parts)))
        for t in sentence.tokens
    )
    return replace(item, sentence=replace(sentence, tokens=tuple(tokens)))


def _score_pairs(
    card: Scorecard, layers: Sequence[Layer[Any]], gold: Sequence[Item], predicted: Sequence[Item]
) -> None:
    """Score layers that are not tied to words, by comparing paired sentences whole."""
    ours, theirs = (
        [Sentence(item.sentence.text, id=item.sentence.id) for item in side]
        for side in (gold, predicted)
    )
    pairs = pair_sentences(ours, theirs)
    for number, item in enumerate(gold):
        other = predicted[pairs[number]] if number in pairs else None
        for layer in layers:
            if (wanted := _value(item, layer.name)) is not None:
                found = _value(other, layer.name) if other else None
                found = layer.empty(item.sentence) if found is None else found
                _add(card.layers[layer.name], layer.compare(wanted, found, item.sentence))
    card.missing, card.extra = len(gold) - len(pairs), len(predicted) - len(pairs)


def _score_passages(
    card: Scorecard, gold: Sequence[Item], predicted: Sequence[Item], passages: Iterable[Passage]
) -> None:
    missing: list[int] = []
    reached, card.extra = 0, len(predicted)
    for wanted, found in passages:
        _add_passage(card, [gold[n] for n in wanted], [predicted[n] for n in found])
        missing += range(reached, wanted.start)
        reached = wanted.stop
        card.extra -= len(found)
    missing += range(reached, len(gold))
    for number in missing:
        _add_passage(card, [gold[number]], [])
    card.missing = len(missing)


def _place_in_documents(
    layer: str,
    gold: Sequence[Item],
    predicted: Sequence[Item],
    passages: Iterable[Passage],
    wanted: Spool[ScoredItem],
    found: Spool[ScoredItem],
) -> None:
    """List both files' items, each with its document. The predicted get the gold's word numbers."""
    documents, theirs = list(document_numbers(gold)), list(document_numbers(predicted))
    starts = [0]
    for item, document in zip(gold, documents, strict=True):
        starts.append(starts[-1] + len(item.sentence.words))
        wanted.append(ScoredItem(item, document, range(*starts[-2:])))
    # A file that marks no documents is taken to have the gold standard's.
    is_unmarked, unmatched = not any(theirs), count(-1, -1)
    for passage in passages:
        ours, given = [gold[n] for n in passage.gold], [predicted[n] for n in passage.predicted]
        if all(_value(item, layer) is None for item in ours):
            continue
        same = align_words([item.sentence for item in ours], [item.sentence for item in given])
        first, words = passage.gold.start, count()
        for n, item in zip(passage.predicted, given, strict=True):
            own = [next(words) for _ in item.sentence.words]
            numbers = [starts[first] + same[w] if w in same else next(unmatched) for w in own]
            found.append(ScoredItem(item, documents[first] if is_unmarked else theirs[n], numbers))


def _add_passage(card: Scorecard, gold: list[Item], predicted: list[Item]) -> None:
    wanted, found = [item.sentence for item in gold], [item.sentence for item in predicted]
    same = align_words(wanted, found)
    our_spans, their_spans = set(token_spans(wanted)), set(token_spans(found))
    segmentation = {
        "sentences": Tally(int(len(gold) == len(predicted) == 1), len(gold), len(predicted)),
        "tokens": Tally(len(our_spans & their_spans), len(our_spans), len(their_spans)),
        "words": Tally(len(same), *(sum(len(s.words) for s in side) for side in (wanted, found))),
    }
    _add(card.segmentation, segmentation)
    for name, tallies in card.layers.items():
        layer = get_layer(name)
        if layer.anchored and any(_value(item, name) is not None for item in gold):
            _add(tallies, _compare(layer, gold, predicted, same))


def _compare(
    layer: Layer[Any], gold: list[Item], predicted: list[Item], same: Mapping[int, int]
) -> dict[str, Tally]:
    if len(gold) == len(predicted) == 1 and gold[0].sentence.words == predicted[0].sentence.words:
        ours, theirs = _value(gold[0], layer.name), _value(predicted[0], layer.name)
        if theirs is not None:
            return layer.compare(ours, theirs, gold[0].sentence)
    wanted, found = _claims(layer, gold), _claims(layer, predicted)
    if layer.scorer().by_characters:
        return layer.scorer().tally(wanted, found)
    # A word that is no gold word gets a number below zero, which nothing can match.
    renumbered = {
        metric: [
            Claim(tuple(same.get(n, ~n) for n in c.words), c.label) for c in found.get(metric, ())
        ]
        for metric in wanted
    }
    return layer.scorer().tally(wanted, renumbered)


def _claims(layer: Layer[Any], items: list[Item]) -> dict[str, list[Claim]]:
    """The claims of several sentences, with their words or characters numbered straight through."""
    claims: dict[str, list[Claim]] = {}
    offset = 0
    for item in items:
        if (value := _value(item, layer.name)) is not None:
            for metric, made in layer.claims(value, item.sentence).items():
                moved = (Claim(tuple(n + offset for n in c.words), c.label) for c in made)
                claims.setdefault(metric, []).extend(moved)
        words, letters = item.sentence.words, token_spans([item.sentence])
        offset += letters[-1][1] if layer.scorer().by_characters and letters else len(words)
    return claims


def _value(item: Item, layer: str) -> Any:
    annotation = item.annotation(layer)
    return annotation.value if annotation else None


def _add(totals: dict[str, Tally], more: Mapping[str, Tally]) -> None:
    for metric, tally in more.items():
        totals[metric] = totals.get(metric, Tally()).plus(tally)
