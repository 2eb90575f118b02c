"""Word alignment for any pair of languages, from the multilingual encoder's middle layer.

The encoder's similarities give a first guess, which is counted over the corpus. A log-linear model
then scores each link from that evidence and from its neighbours, in a few rounds.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

import numpy as np

from parser_backend.decoding.arrays import sigmoid
from parser_backend.links import Link, Links
from parser_backend.model.languages import MULTILINGUAL_MODEL
from parser_backend.model.manifest import PARSER, read_table
from parser_backend.model.middle_layer import MiddleLayer
from parser_backend.parallel.link_features import (
    Feature,
    Matrix,
    Similarity,
    Statistics,
    first_features,
    neighbour_features,
)
from parser_backend.pipeline.stages import LONGEST_SENTENCE
from parser_backend.sentence import Sentence

Pair: TypeAlias = tuple[Sentence, Sentence]
Weights: TypeAlias = Mapping[str, float]

WEIGHTS = Path(__file__).parent, "link_weights"
"""The folder and the name of the table, which has the features' weights for each round."""

_LEAST_LIKELY = 0.45
_CELLS_PER_BLOCK = 4_000_000
"""A block's similarities are held until all of it is counted. This makes 64 MB of them."""
_MOST_COUNTED = 50_000


def can_be_aligned(sentence: Sentence) -> bool:
    return 0 < len(sentence.words) <= LONGEST_SENTENCE


def align_words(pairs: Iterable[Pair], statistics: Statistics | None = None) -> list[Links]:
    """Link the words of each tokenised sentence with those of its translation.

    The pairs help each other, as do those that `statistics` has counted, to which they are added.
    A pair gets no links unless both sides `can_be_aligned`.
    """
    return list(aligning(pairs, statistics))


def aligning(pairs: Iterable[Pair], statistics: Statistics | None = None) -> Iterator[Links]:
    """As `align_words`, as a stream."""
    statistics = Statistics() if statistics is None else statistics
    for block in _blocks(map(similarity, pairs)):
        for each in filter(None, block):
            if len(statistics.seen) < _MOST_COUNTED:
                statistics.add(each)
        yield from (decode(each, statistics) if each else () for each in block)


def learn_statistics(pairs: Iterable[Pair]) -> Statistics:
    """Count a corpus, for aligning a few of its pairs at a time."""
    return Statistics.of(filter(None, map(similarity, islice(pairs, _MOST_COUNTED))))


def similarity(pair: Pair) -> Similarity | None:
    if not all(map(can_be_aligned, pair)):
        return None
    source, target = (sentence.words for sentence in pair)
    return Similarity.of(source, target, *_middle_layer().states([source, target]))


def decode(pair: Similarity, statistics: Statistics) -> Links:
    links, first = pair.agreed, list(first_features(pair, statistics))
    for weights in _weights():
        links = rescored(chain(first, neighbour_features(pair, links)), weights)
    found = np.argwhere(links > _LEAST_LIKELY).tolist()
    return tuple(Link(row, column, round(links.item(row, column), 3)) for row, column in found)


def rescored(features: Iterable[Feature], weights: Weights) -> Matrix:
    """Give each link's probability."""
    total = sum((weights[name] * values for name, values in features), np.zeros(1))
    return sigmoid(total.astype(np.float64)).astype(np.float32)


def _blocks(pairs: Iterable[Similarity | None]) -> Iterator[list[Similarity | None]]:
    block: list[Similarity | None] = []
    cells = 0
    for pair in pairs:
        block.append(pair)
        cells += pair.words.size if pair else 0
        if cells >= _CELLS_PER_BLOCK:
            yield block
            block, cells = [], 0
    yield block


@cache
def _middle_layer() -> MiddleLayer:
    return MiddleLayer(MULTILINGUAL_MODEL / PARSER)


@cache
def _weights() -> Sequence[Weights]:
    return read_table(*WEIGHTS, list[dict[str, float]])
