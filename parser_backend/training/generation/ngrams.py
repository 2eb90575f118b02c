"""Counting a trigram model with interpolated Kneser-Ney smoothing, and writing it as a trie."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Integers
from parser_backend.generation.language_model import (
    END,
    LANGUAGE_MODEL_FILE,
    START,
    STEP,
    UNKNOWN,
    word_class,
)

_BITS = 16
_LAST = 2**_BITS - 1
_LEAST_WORD = 3
_DISCOUNTS = np.array([0.0, 0.8, 1.15, 1.4])
"""By count, from 0 to 3 and more."""


def write_language_model(
    general: Iterable[Sequence[str]], own: Iterable[tuple[Sequence[str], int]], folder: Path
) -> list[str]:
    """Write the model, and return its vocabulary.

    `own` sentences come with a weight of 2 or more, so that none of their trigrams is pruned.
    """
    numbers, stream, weights = _numbered(chain(((tokens, 1) for tokens in general), own))
    vocabulary, stream = _frequent(numbers, stream)
    # Each sentence starts with START twice, so that its first word ends a trigram.
    keys = stream[:-2] << 2 * _BITS | stream[1:-1] << _BITS | stream[2:]
    is_word = stream[2:] != START
    triples, places = np.unique(keys[is_word], return_inverse=True)
    counts = np.bincount(places, weights[2:][is_word]).astype(np.int64)
    pairs, shorter, contexts = np.unique(triples & (2 ** (2 * _BITS) - 1), False, True, True)
    contexts = np.where(pairs >> _BITS == START, np.bincount(shorter, counts), contexts).astype(
        np.int64
    )
    singles = np.bincount(pairs & _LAST, minlength=len(vocabulary)) + 0.5
    first = singles / singles.sum()
    second, backoffs1 = _interpolated(pairs >> _BITS, contexts, first[pairs & _LAST], 1, len(first))
    heads = np.searchsorted(pairs, triples >> _BITS).clip(max=len(pairs) - 1)
    is_inside = triples >> _BITS != (START << _BITS | START)
    heads, triples, counts, shorter = (x[is_inside] for x in (heads, triples, counts, shorter))
    third, backoffs2 = _interpolated(heads, counts, second[shorter], 2, len(pairs))
    kept = counts >= 2
    np.savez_compressed(
        folder / LANGUAGE_MODEL_FILE,
        vocabulary=np.frombuffer("\n".join(vocabulary).encode(), np.uint8),
        costs1=_costs(first),
        costs2=_costs(second),
        costs3=_costs(third[kept]),
        backoffs1=_costs(backoffs1),
        backoffs2=_costs(backoffs2),
        successors1=np.bincount((pairs >> _BITS) + 1, minlength=len(first) + 1).astype(np.uint16),
        successors2=np.bincount(heads[kept] + 1, minlength=len(pairs) + 1).astype(np.uint16),
        gaps2=_gaps(pairs),
        gaps3=_gaps(triples[kept]),
    )
    return vocabulary


def _numbered(
    sentences: Iterable[tuple[Sequence[str], int]],
) -> tuple[dict[str, int], Integers, Integers]:
    numbers = {"<unknown>": UNKNOWN, "<s>": START, "</s>": END}
    stream, lengths, weights = [], [], []
    for tokens, weight in sentences:
        stream += [START, START, *[numbers.setdefault(t, len(numbers)) for t in tokens], END]
        lengths.append(len(tokens) + 3)
        weights.append(weight)
    return numbers, np.array(stream), np.repeat(weights, lengths)


def _frequent(numbers: dict[str, int], stream: Integers) -> tuple[list[str], Integers]:
    """Renumber tokens as the model's words, the commonest first."""
    classes, totals = list(map(word_class, numbers)), Counter[str]()
    for word, count in zip(
        classes[END + 1 :], np.bincount(stream)[END + 1 :].tolist(), strict=True
    ):
        totals[word] += count
    common = (word for word, count in totals.most_common(_LAST - END - 1) if count >= _LEAST_WORD)
    vocabulary = list(dict.fromkeys([*classes[: END + 1], *common]))
    ids = {word: number for number, word in enumerate(vocabulary)}
    return vocabulary, np.array([ids.get(word, UNKNOWN) for word in classes])[stream]


def _interpolated(
    contexts: Integers, counts: Integers, shorter: Floats, least: int, size: int
) -> tuple[Floats, Floats]:
    """Give each n-gram's probability, and each context's weight for backing off.

    N-grams that were seen less than `least` times leave their whole share to the shorter ones.
    """
    totals = np.bincount(contexts, counts, size)
    own = np.where(counts >= least, counts - _DISCOUNTS[counts.clip(max=3)], 0) / totals[contexts]
    backoffs = 1 - np.bincount(contexts, own, size).astype(np.float64)
    return own + backoffs[contexts] * shorter, backoffs


def _costs(probabilities: Floats) -> NDArray[np.uint8]:
    return np.rint(-np.log(probabilities) / STEP).clip(0, 255).astype(np.uint8)


def _gaps(ngrams: Integers) -> NDArray[np.uint8]:
    """The differences between last words, with their low and high bytes apart: it packs best."""
    gaps = np.diff(ngrams & _LAST, prepend=0).astype("<u2")
    return np.ascontiguousarray(gaps.view(np.uint8).reshape(-1, 2).T)
