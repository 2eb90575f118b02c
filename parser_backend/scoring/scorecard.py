"""How well predicted annotations match a gold standard."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, count
from typing import Any

from parser_backend.documents import ScoredItem, document_numbers
from parser_backend.item import Item
from parser_backend.layers import get_layer, in_usual_order
from parser_backend.layers.base import Claim, Layer, Tally
from parser_backend.problem import InputError
from parser_backend.scoring.pairing import (
    Passage,
    align_sentences,
    align_words,
    pair_sentences,
    plain_spelling,
    token_spans,
)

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


def score_items(gold: Sequence[Item], predicted: Sequence[Item]) -> Scorecard:
    """Score the layers that both sides have. Their tokens and sentence breaks may differ.

    A gold sentence with no counterpart is all wrong. Where the gold standard has no sentence, or
    no annotation, the prediction is not counted.
    """
    gold, predicted = (list(map(_plainly_spelled, side)) for side in (gold, predicted))
    ours, theirs = _layer_names(gold), _layer_names(predicted)
    card = Scorecard({name: {} for name in ours if name in theirs})
    if not card.layers:
        has = (", ".join(names) or "none" for names in (ours, theirs))
        raise InputError("the files share no layer: the gold has {}, the other {}".format(*has))
    layers = list(map(get_layer, card.layers))
    if unanchored := [layer for layer in layers if not layer.anchored]:
        _score_pairs(card, unanchored, gold, predicted)
    scopes = {layer.name: scope for layer in layers if (scope := layer.document())}
    if scopes or len(unanchored) < len(layers):
        passages = list(align_sentences(*([i.sentence for i in s] for s in (gold, predicted))))
        if len(unanchored) < len(layers):
            _score_passages(card, gold, predicted, passages)
        for name, scope in scopes.items():
            card.layers[name] |= scope.compare(*_in_documents(name, gold, predicted, passages))
    if card.missing == len(gold):
        raise InputError("the files share no sentence, so there is nothing to compare")
    return card


def _plainly_spelled(item: Item) -> Item:
    """Normalise an item's spelling, since matching by characters must equate `’` and `'`."""
    sentence = item.sentence
    forms = [plain_spelling(token.form) for token in sentence.tokens]
    parts = {n: tuple(map(plain_spelling, t.parts)) for n, t in enumerate(sentence.tokens)}
    if all((t.form, t.parts) == (forms[n], parts[n]) for n, t in enumerate(sentence.tokens)):
        return item
    tokens = (t._replace(form=forms[n], parts=parts[n]) for n, t in enumerate(sentence.tokens))
    return replace(item, sentence=replace(sentence, tokens=tuple(tokens)))


def _score_pairs(
    card: Scorecard, layers: Iterable[Layer[Any]], gold: Sequence[Item], predicted: Sequence[Item]
) -> None:
    """Score layers that are not tied to words, by comparing paired sentences whole."""
    pairs = pair_sentences([i.sentence for i in gold], [i.sentence for i in predicted])
    for layer in layers:
        for number, item in enumerate(gold):
            if (wanted := _value(item, layer.name)) is not None:
                found = _value(predicted[pairs[number]], layer.name) if number in pairs else None
                found = layer.empty(item.sentence) if found is None else found
                _add(card.layers[layer.name], layer.compare(wanted, found, item.sentence))
    card.missing, card.extra = len(gold) - len(pairs), len(predicted) - len(pairs)


def _score_passages(
    card: Scorecard, gold: Sequence[Item], predicted: Sequence[Item], passages: Sequence[Passage]
) -> None:
    for wanted, found in passages:
        _add_passage(card, [gold[n] for n in wanted], [predicted[n] for n in found])
    missing = set(range(len(gold))).difference(*(passage.gold for passage in passages))
    for number in missing:
        _add_passage(card, [gold[number]], [])
    card.missing = len(missing)
    card.extra = len(predicted) - sum(len(passage.predicted) for passage in passages)


def _in_documents(
    layer: str, gold: Sequence[Item], predicted: Sequence[Item], passages: Iterable[Passage]
) -> tuple[list[ScoredItem], list[ScoredItem]]:
    """Both files' items, each with its document. The predicted get the gold's word numbers."""
    starts = [0, *accumulate(len(item.sentence.words) for item in gold)]
    documents, theirs = list(document_numbers(gold)), list(document_numbers(predicted))
    # A file that marks no documents is taken to have the gold standard's.
    is_unmarked, unmatched, found = not any(theirs), count(-1, -1), []
    for wanted, given in passages:
        if all(_value(gold[n], layer) is None for n in wanted):
            continue
        same = align_words(
            [gold[n].sentence for n in wanted], [predicted[n].sentence for n in given]
        )
        words = count()
        for n in given:
            own = [next(words) for _ in predicted[n].sentence.words]
            numbers = [starts[wanted[0]] + same[w] if w in same else next(unmatched) for w in own]
            document = documents[wanted[0]] if is_unmarked else theirs[n]
            found.append(ScoredItem(predicted[n], document, numbers))
    places = zip(gold, documents, map(range, starts, starts[1:]), strict=True)
    return [ScoredItem(*place) for place in places], found


def _layer_names(items: Iterable[Item]) -> list[str]:
    names = {a.layer for item in items for a in item.annotations if a.value is not None}
    return list(in_usual_order(names))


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
