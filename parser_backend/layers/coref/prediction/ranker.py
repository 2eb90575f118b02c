"""Running the ranker: on each sentence while its states are at hand, and then on the document."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import log_softmax
from parser_backend.layers.coref.prediction.inputs import (
    PAIRS,
    PHRASES,
    TYPES,
    DocumentPhrases,
    Floats32,
    phrase_inputs,
)
from parser_backend.layers.coref.prediction.linking import Ranking
from parser_backend.layers.coref.prediction.noun_phrases import NounPhrase
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.semantic.heads import LayerHeads
from parser_backend.sentence import Sentence

_PHRASES_AT_ONCE = 128


class Encoded(NamedTuple):
    """A sentence's phrases, each with its vector and the odds of its types."""

    sentence: Sentence
    phrases: Sequence[NounPhrase] = ()
    vectors: Sequence[Floats32] = ()
    types: Sequence[Odds] = ()


def encoded(
    heads: LayerHeads,
    sentence: Sentence,
    states: Floats32,
    phrases: Sequence[NounPhrase],
    allowed: Collection[str] | None = None,
) -> Encoded:
    """`states` are by word. If a corpus has closed its set of types, only those are `allowed`."""
    if not phrases:
        return Encoded(sentence)
    inputs = phrase_inputs(phrases, states, heads.labels, heads.vectors)
    vectors, scores = heads.run(PHRASES, inputs)
    types = plausible(np.exp(scores, dtype=np.float64), heads.table(TYPES, list[str]))
    if allowed is not None:
        types = [{name: odds[name] for name in odds if name in allowed} for odds in types]
    return Encoded(sentence, phrases, list(vectors), types)


def rankings(heads: LayerHeads, document: Sequence[Encoded]) -> Iterator[Ranking]:
    """Rank the candidates of each of a document's phrases."""
    phrases = DocumentPhrases(((each.sentence, each.phrases) for each in document), heads.vectors)
    vectors = np.array([vector for each in document for vector in each.vectors])
    types = [odds for each in document for odds in each.types]
    for pairs in phrases.pairs(_PHRASES_AT_ONCE):
        members, inputs = pairs.localised()
        [scores] = heads.run(PAIRS, {"phrases": vectors[members], **inputs})
        scores = np.pad(np.where(pairs.antecedents >= 0, scores, -np.inf), ((0, 0), (1, 0)))
        odds = np.exp(log_softmax(scores))[:, 1:]
        for anaphor, candidates, own in zip(pairs.anaphors, pairs.antecedents, odds, strict=True):
            present = candidates >= 0
            found = zip(candidates[present].tolist(), own[present].tolist(), strict=True)
            yield Ranking(dict(found), types[anaphor])
