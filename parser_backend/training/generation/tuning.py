"""Tuning the transducer's weights for BLEU on k-best lists, in three ways.

- Dense weights alone, by line searches (minimum error rate training; Och 2003).
- Held-out line search (Flanigan et al. 2013): the sparse weights follow a gradient from one set of
  sentences, by a step that is searched for on another.
- Online AdaGrad on ranked pairs, with L1 regularisation (Green et al. 2013).
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import expit

from parser_backend.decoding.arrays import Floats
from parser_backend.generation.decoder import LANGUAGE, Decoder, Widths
from parser_backend.generation.generator import load_tables
from parser_backend.generation.tokens import as_text, punctuated, tokenise
from parser_backend.generation.written_rules import QUESTION
from parser_backend.training.generation.corpora import Entry

Weights: TypeAlias = dict[str, float]

_ORDERS = range(1, 5)
_STEPS = np.concatenate([[0], *(sign * np.geomspace(0.02, 1.5, 9) for sign in (1, -1))])
_SWEEPS = 3
_LEAST_GAIN = 0.0003
_LEAST_LANGUAGE_WEIGHT = 0.05
_SHARPNESS = 5.0
"""BLEU is expected under this softmax of the scores: the best alone makes too jagged a line."""

_SAMPLED, _KEPT_PAIRS, _LEAST_DIFFERENCE = 300, 15, 0.02
_RATE, _L1, _EPOCHS = 0.05, 0.02, 3


class KBest(NamedTuple):
    """One sentence's candidates: a row each of the named features, and of BLEU's statistics."""

    corpus: str
    names: list[str]
    values: Floats
    statistics: Floats

    def scores(self, weights: Mapping[str, float]) -> Floats:
        scores: Floats = self.values @ np.array([weights.get(name, 0.0) for name in self.names])
        return scores


def k_best(folder: Path, weights: Weights, widths: Widths, entry: Entry) -> KBest:
    """Decode one sentence with the tables in a folder."""
    decoder = Decoder(*load_tables(folder), weights, widths)
    root, reference = decoder.grammar.trees(entry.value)[0], tokenise(entry.text.lower())
    found = decoder.decode(root)
    texts = (as_text(punctuated(each.words, root.mood == QUESTION)) for each in found)
    statistics = [bleu_statistics(tokenise(text.lower()), reference) for text in texts]
    names = sorted({name for each in found for name in each.features})
    values = [[each.features.get(name, 0.0) for name in names] for each in found]
    return KBest(entry.corpus, names, np.array(values), np.array(statistics, float))


def merged(one: KBest, other: KBest) -> KBest:
    """Join two lists for the same sentence."""
    names = sorted({*one.names, *other.names})
    values = np.zeros((len(one.values) + len(other.values), len(names)))
    values[: len(one.values), np.searchsorted(names, one.names)] = one.values
    values[len(one.values) :, np.searchsorted(names, other.names)] = other.values
    rows = np.unique(
        np.hstack([values, np.vstack([one.statistics, other.statistics])]).round(6), axis=0
    )
    return KBest(one.corpus, names, rows[:, : len(names)], rows[:, len(names) :])


def bleu_statistics(words: Sequence[str], reference: Sequence[str]) -> list[int]:
    """Count the matching n-grams of each order, then all n-grams, then the reference's words."""
    own, wanted = (
        [Counter(zip(*(side[k:] for k in range(n)), strict=False)) for n in _ORDERS]
        for side in (words, reference)
    )
    matches = [(one & other).total() for one, other in zip(own, wanted, strict=True)]
    return [*matches, *(each.total() for each in own), len(reference)]


def bleu(statistics: Floats, smoothing: float = 1e-9) -> Floats:
    """BLEU from statistics on the last axis. A `smoothing` of 1 suits single sentences."""
    smoothed = statistics + smoothing
    precision = np.log(smoothed[..., :4] / smoothed[..., 4:8]).mean(-1)
    scores: Floats = np.exp(precision + np.minimum(1 - smoothed[..., 8] / statistics[..., 4], 0))
    return scores


def corpus_bleu(lists: Sequence[KBest], weights: Mapping[str, float]) -> dict[str, float]:
    """BLEU of the candidates that these weights prefer, by corpus."""
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros(9))
    for each in lists:
        totals[each.corpus] += each.statistics[each.scores(weights).argmax()]
    return {corpus: float(bleu(total)) for corpus, total in totals.items()}


def tune_dense(lists: Sequence[KBest], start: Weights, extra: Sequence[Weights] = ()) -> Weights:
    """Search along each dense feature in turn, and along any further directions."""
    dense = sorted({name for each in lists for name in each.names if " " not in name})
    # One weight stays fixed, since only their ratios matter.
    directions = [*extra, *({name: 1.0} for name in dense if name != "marking")]
    longest = max(len(each.values) for each in lists)
    scores = np.full((len(lists), longest), -np.inf)
    slopes = np.zeros((len(directions), len(lists), longest))
    statistics = np.zeros((len(lists), longest, 9))
    for row, each in enumerate(lists):
        size = len(each.values)
        scores[row, :size], statistics[row, :size] = each.scores(start), each.statistics
        slopes[:, row, :size] = [each.scores(direction) for direction in directions]
    corpora = np.array([each.corpus for each in lists])
    members = (np.unique(corpora)[:, None] == corpora).astype(float)
    weights = defaultdict(float, start)
    for _ in range(_SWEEPS):
        for direction, slope in zip(directions, slopes, strict=True):
            tried = _SHARPNESS * (scores[:, None] + _STEPS[:, None] * slope[:, None])
            chances = np.exp(tried - tried.max(-1, keepdims=True))
            expected = (chances / chances.sum(-1, keepdims=True)) @ statistics
            gains = bleu(np.tensordot(members, expected, 1)).mean(0)
            language = weights[LANGUAGE] + _STEPS * direction.get(LANGUAGE, 0)
            best = np.where(language >= _LEAST_LANGUAGE_WEIGHT, gains, 0).argmax()
            if gains[best] > gains[0] + _LEAST_GAIN:
                scores += _STEPS[best] * slope
                for name, value in direction.items():
                    weights[name] += _STEPS[best] * value
    rounded = {name: round(float(weight), 3) for name, weight in weights.items()}
    return {name: weight for name, weight in rounded.items() if weight or " " not in name}


def held_out_line_search(
    fold: Sequence[KBest], dev: Sequence[KBest], start: Weights, rounds: int = 3
) -> Weights:
    weights = start
    for _ in range(rounds):
        sparse = {name: weight for name, weight in weights.items() if " " in name}
        weights = tune_dense(dev, weights, [_conditioned_gradient(fold, weights), sparse])
    return weights


def _conditioned_gradient(lists: Sequence[KBest], weights: Weights) -> Weights:
    """The way down the hinge loss, for each sparse feature divided by how many lists have it."""
    gradient, seen = defaultdict[str, float](float), Counter[str]()
    for each in lists:
        gains = bleu(each.statistics, 1) * each.statistics[0, 8]
        feared = (each.scores(weights) - gains).argmax()
        hoped = (each.scores(weights) + 4 * gains).argmax()
        seen.update(each.names)
        for name, step in zip(each.names, each.values[hoped] - each.values[feared], strict=True):
            gradient[name] += step
    return {
        name: step / seen[name]
        for name, step in gradient.items()
        if " " in name and step and seen[name] > 2
    }


def online_adagrad(fold: Sequence[KBest], dev: Sequence[KBest], start: Weights) -> Weights:
    """Learn from one sentence's ranked pairs at a time, and end with a dense search on `dev`."""
    numbers = {name: n for n, name in enumerate(sorted({n for each in fold for n in each.names}))}
    weights = np.array([start.get(name, 0.0) for name in numbers])
    is_sparse = np.array([" " in name for name in numbers])
    squares, chance = np.ones(len(numbers)), np.random.default_rng(0)
    for row in np.concatenate([chance.permutation(len(fold)) for _ in range(_EPOCHS)]):
        each = fold[row]
        columns, differences = [numbers[name] for name in each.names], _ranked_pairs(each, chance)
        gradient = -expit(-differences @ weights[columns]) @ differences
        squares[columns] += gradient**2
        rates = _RATE / np.sqrt(squares[columns])
        moved = weights[columns] - rates * gradient
        shrunk = np.maximum(np.abs(moved) - rates * _L1 * is_sparse[columns] * len(differences), 0)
        weights[columns] = np.sign(moved) * shrunk
    learned = start | dict(zip(numbers, weights.tolist(), strict=True))
    learned[LANGUAGE] = max(learned[LANGUAGE], _LEAST_LANGUAGE_WEIGHT)
    return tune_dense(dev, learned, [{name: w for name, w in learned.items() if " " in name}])


def _ranked_pairs(candidates: KBest, chance: np.random.Generator) -> Floats:
    """Sample pairs, keep those that differ most in BLEU, and give better minus worse."""
    quality = bleu(candidates.statistics, 1)
    better, worse = chance.integers(len(quality), size=(2, _SAMPLED))
    gaps = quality[better] - quality[worse]
    kept = [n for n in np.argsort(-gaps)[:_KEPT_PAIRS] if gaps[n] > _LEAST_DIFFERENCE]
    differences: Floats = candidates.values[better[kept]] - candidates.values[worse[kept]]
    return differences
