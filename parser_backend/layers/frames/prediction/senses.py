"""The second stage: which frame or roleset a target evokes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.frames.prediction.dictionary import EVIDENCE
from parser_backend.layers.frames.prediction.repertoire import UNLISTED, Repertoire
from parser_backend.layers.frames.prediction.targets import Inputs, Target
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.vectors import WordVectors

BAGS = 4


class Sense(NamedTuple):
    """The frame that was chosen, and the probability of each that is plausible."""

    frame: str
    unit: str
    odds: Odds


def bags(targets: Sequence[Target], syntax: Syntax) -> NDArray[np.float32]:
    """Weights by target, bag and word: its head, its words, its dependents, and the sentence."""
    weights = np.zeros((len(targets), BAGS, len(syntax.words)), dtype=np.float32)
    heads = np.array([target.head for target in targets])
    weights[np.arange(len(targets)), 0, heads] = 1
    for number, target in enumerate(targets):
        weights[number, 1, target.places] = 1
    weights[:, 2] = (np.array(syntax.parents) == heads[:, None]) & (weights[:, 1] == 0)
    weights[:, 3] = 1
    weights /= np.maximum(weights.sum(axis=2, keepdims=True), 1)
    return weights


def sense_inputs(targets: Sequence[Target], syntax: Syntax, vectors: WordVectors) -> Inputs:
    """What the head `senses` reads of each, but with numbers for the vectors of `entries`."""
    entries = pad([target.listing.entries or [UNLISTED] for target in targets], UNLISTED)
    evidence = np.zeros((*entries.shape, EVIDENCE), dtype=np.float32)
    for number, target in enumerate(targets):
        evidence[number, : len(target.listing.evidence)] = target.listing.evidence
    return {
        "bags": bags(targets, syntax),
        "spellings": vectors.of([target.headword.lemma.replace("-", " ") for target in targets]),
        "entries": entries,
        "evidence": evidence,
    }


def listed_sense(target: Target, scores: Floats, repertoire: Repertoire, unit: str = "") -> Sense:
    """The best of the target's listing, among those that have the `unit` if any has."""
    units = target.listing.units
    columns = [n for n, each in enumerate(units) if each == unit != ""] or list(range(len(units)))
    names = [repertoire.name(target.listing.entries[n]) for n in columns]
    best = int(scores[columns].argmax())
    return Sense(names[best], units[columns[best]], _odds(scores[columns], names))


def unlisted_frame(scores: Floats, repertoire: Repertoire) -> Sense:
    """The best of all FrameNet's frames."""
    names = [repertoire.name(entry) for entry in repertoire.frames]
    return Sense(names[int(scores.argmax())], "", _odds(scores, names))


def unlisted_roleset(target: Target) -> Sense:
    """The first sense of a new predicate."""
    roleset = f"{target.headword.lemma.replace('-', '_')}.01"
    return Sense(roleset, target.headword.lemma, {roleset: 1.0})


def _odds(scores: Floats, names: Sequence[str]) -> Odds:
    if len(names) == 1:
        return {names[0]: 1.0}
    return plausible(np.exp(log_softmax(scores[None])), names)[0]
