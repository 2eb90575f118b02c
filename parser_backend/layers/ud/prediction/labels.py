"""Keeping a model's labels to those that the language and the corpus have.

A label that is not allowed passes its probability on to the nearest that is: a relation loses its
subtype, and a reading the features in question.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers
from parser_backend.layers.ud.inventory import FEATS, universal
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.value import BLANK, split_features
from parser_backend.model.languages import MULTILINGUAL
from parser_backend.model.network import Scores
from parser_backend.model.word_list import WordList

_FAINTEST = 1e-300


class Merger(NamedTuple):
    """Adds up columns. `order` lists those that are kept, and `starts` where each sum begins."""

    labels: tuple[str, ...]
    order: Integers
    starts: Integers

    @classmethod
    def of(cls, targets: Sequence[str | None]) -> "Merger":
        """
        >>> merger = Merger.of(["b", None, "a", "b"])
        >>> merger.labels, np.exp(merger.merge(np.log([[0.1, 0.2, 0.3, 0.4]]))).round(2).tolist()
        (('b', 'a'), [[0.5, 0.3]])
        """
        columns: dict[str, list[int]] = {}
        for column, target in enumerate(targets):
            if target is not None:
                columns.setdefault(target, []).append(column)
        starts = np.cumsum([0, *map(len, columns.values())])[:-1]
        return cls(tuple(columns), np.array([n for x in columns.values() for n in x]), starts)

    def merge(self, scores: Floats) -> Floats:
        """Give the log probabilities of `labels`, which need not add up to 1."""
        if len(self.labels) == scores.shape[1]:
            return scores
        sums = np.add.reduceat(np.exp(scores[:, self.order]), self.starts, axis=1)
        merged: Floats = np.log(sums + _FAINTEST)
        return merged


@dataclass(frozen=True)
class AllowedLabels:
    """`closed` are the corpus's closed sets. A model without `words` has one language's labels.

    One that `is_general` has not been taught this corpus's labels, so UD's lists bind all of its.
    """

    language: str
    words: WordList | None
    is_general: bool
    closed: frozenset[tuple[str, frozenset[str]]]

    @staticmethod
    def of(scores: Scores) -> "AllowedLabels":
        is_general = scores.model_language == MULTILINGUAL
        closed = frozenset(scores.guidance.closed_sets.items())
        return AllowedLabels(scores.language, scores.word_list, is_general, closed)

    def has(self, label_set: str, label: str) -> bool:
        return label_set not in self._closed or label in self._closed[label_set]

    def relation(self, label: str) -> str | None:
        fitting = (x for x in (label, universal(label)) if self._has_relation(x))
        return "root" if label == "root" else next(fitting, None)

    def reading(self, label: str) -> str | None:
        upos, xpos, feats = label.split(" ")
        is_listed = label in self._listed_readings
        if not self.has("upos", upos) or (self._is_learned and not is_listed):
            return None
        kept = [item for item in split_features(feats) if self.has("feats", item)]
        if self.words and (self.is_general or not is_listed):
            kept = [item for item in kept if self._permits_feature(upos, item)]
        return f"{upos} {xpos if self.has('xpos', xpos) else BLANK} {'|'.join(kept) or BLANK}"

    def _has_relation(self, label: str) -> bool:
        if not self.has("deprel", label) or self.words is None:
            return self.has("deprel", label)
        is_listed = label in self.words.counts.relations
        if is_listed and not self.is_general:
            return True
        if self._is_learned and not is_listed:
            return False
        lists = permitted(self.language)
        return label in lists.relations if lists else label == universal(label)

    def _permits_feature(self, upos: str, item: str) -> bool:
        lists = permitted(self.language)
        return not lists.forbidden_features(upos, item) if lists else item in FEATS

    @property
    def _is_learned(self) -> bool:
        return bool(self.words and self.words.counts.number)

    @cached_property
    def _closed(self) -> dict[str, frozenset[str]]:
        return dict(self.closed)

    @cached_property
    def _listed_readings(self) -> frozenset[str]:
        return frozenset(self.words.counts.readings if self.words else ())


@lru_cache(maxsize=16)
def reading_merger(labels: tuple[str, ...], allowed: AllowedLabels) -> Merger:
    """If a corpus allows none of the model's labels, they stay, for a person to replace."""
    targets = list(map(allowed.reading, labels))
    return Merger.of(targets if any(targets) else labels)


@lru_cache(maxsize=16)
def _relation_merger(labels: tuple[str, ...], allowed: AllowedLabels) -> tuple[Merger, list[int]]:
    targets = [target if target in labels else None for target in map(allowed.relation, labels)]
    merger = Merger.of(targets if set(targets) - {None, "root"} else labels)
    return merger, list(map(labels.index, merger.labels))


def allowed_relations(scores: Floats, labels: tuple[str, ...], allowed: AllowedLabels) -> Floats:
    """Move all probability to the columns of the relations that are allowed."""
    merger, columns = _relation_merger(labels, allowed)
    if len(columns) == len(labels):
        return scores
    kept = np.full_like(scores, -np.inf)
    kept[:, columns] = merger.merge(scores)
    return kept
