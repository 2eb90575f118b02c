"""Tags, features and lemmas from the model's scores, and from what the corpus has said.

UPOS, XPOS and features are predicted as one label, so they always make a reading that a
treebank has. A second head scores UPOS alone, and the two are multiplied.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Mask, log_softmax
from parser_backend.layers.ud.memory import Entry, entries_of, votes
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.prediction.labels import AllowedLabels, reading_merger
from parser_backend.layers.ud.value import BLANK, Row, feature, split_features
from parser_backend.model.guesses import Odds
from parser_backend.model.network import Scores

_UPOS_WEIGHT = 0.5
_LISTED_WEIGHT = 1.5
"""What a reading gains, within its tag, if the language's word list has it for the form."""
_FAINTEST = 1e-300


class MorphologyReading(NamedTuple):
    upos: str
    xpos: str
    feats: str


class MorphologyInventory:
    """Combinations of UPOS, XPOS and features, in the order of their columns of scores."""

    def __init__(self, readings: Iterable[MorphologyReading]) -> None:
        self.readings = list(readings)
        self.columns = dict(
            zip(MorphologyReading._fields, zip(*self.readings, strict=True), strict=True)
        )

    @cached_property
    def word_classes(self) -> dict[str, list[int]]:
        return _grouped(map(word_class, self.readings))

    @cached_property
    def by_upos(self) -> dict[str, list[int]]:
        return _grouped(self.columns["upos"])

    @cached_property
    def by_features(self) -> dict[str, list[int]]:
        """The columns by UPOS and features, with a space between them."""
        return _grouped(f"{each.upos} {each.feats}" for each in self.readings)

    def fitting(self, row: Row) -> Mask:
        """The readings that agree with a row, on as many of its columns as any can."""
        fits = np.ones(len(self.readings), dtype=np.bool_)
        for column, values in self._arrays.items():
            if getattr(row, column) != BLANK:
                narrowed = fits & (values == getattr(row, column))
                fits = narrowed if narrowed.any() else fits
        return fits

    @cached_property
    def _arrays(self) -> dict[str, NDArray[np.object_]]:
        return {column: np.array(values, np.object_) for column, values in self.columns.items()}


def _grouped(keys: Iterable[str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for column, key in enumerate(keys):
        columns.setdefault(key, []).append(column)
    return columns


def word_class(reading: MorphologyReading | Row) -> str:
    """Return a reading's UPOS and `ExtPos`, which are all that the guidelines depend on."""
    return f"{reading.upos} {feature(reading.feats, 'ExtPos')}"


def reading_scores(scores: Scores, fixed: Sequence[Row]) -> tuple[MorphologyInventory, Floats]:
    """The log probability of each reading for each word, given the columns that are fixed."""
    said = {n: row for n, row in enumerate(fixed) if {row.upos, row.xpos, row.feats} != {BLANK}}
    allowed, forms = AllowedLabels.of(scores), scores.forms
    known: dict[AllowedLabels, tuple[MorphologyInventory, Floats]] = scores.shared("readings", dict)
    if allowed not in known:
        known[allowed] = _unconstrained(scores, allowed, forms)
    inventory, readings = known[allowed]
    if scores.guidance.memory:
        inventory, readings = _with_memory(scores, allowed, forms, inventory, readings)
    if said:
        readings = readings.copy()
        for word, row in said.items():
            readings[word] = log_softmax(np.where(inventory.fitting(row), readings[word], -np.inf))
    return inventory, readings


def _unconstrained(
    scores: Scores, allowed: AllowedLabels, forms: Sequence[str]
) -> tuple[MorphologyInventory, Floats]:
    joint, upos = scores.word_labels("ud.morphology"), scores.word_labels("ud.upos")
    merger = reading_merger(joint.labels, allowed)
    inventory, tags = _inventory(merger.labels, upos.labels)
    readings = log_softmax(merger.merge(joint.scores) + _UPOS_WEIGHT * upos.scores.take(tags, 1))
    for word, form in enumerate(forms) if scores.word_list else ():
        _favour_listed(readings[word], inventory, _listed(scores, form))
    readings.flags.writeable = False
    return inventory, readings


@lru_cache(maxsize=16)
def _inventory(
    labels: tuple[str, ...], upos_labels: tuple[str, ...]
) -> tuple[MorphologyInventory, list[int]]:
    """Make an inventory, and give each reading's column among the tags."""
    inventory = MorphologyInventory(MorphologyReading(*label.split(" ")) for label in labels)
    return inventory, [upos_labels.index(each.upos) for each in inventory.readings]


def _listed(scores: Scores, form: str) -> list[MorphologyReading]:
    labels = scores.word_list.readings_of(form) if scores.word_list else ()
    return [MorphologyReading(*label.split(" ")) for label in labels]


def _favour_listed(
    row: Floats, inventory: MorphologyInventory, listed: Sequence[MorphologyReading]
) -> None:
    """Shift probability within each tag. The network has already seen the form's tags."""
    for upos in {each.upos for each in listed} & inventory.by_upos.keys():
        group = inventory.by_upos[upos]
        before = np.logaddexp.reduce(row[group])
        for feats in {each.feats for each in listed if each.upos == upos}:
            row[inventory.by_features.get(f"{upos} {feats}", [])] += _LISTED_WEIGHT
        row[group] += before - np.logaddexp.reduce(row[group])


# The corpus's own readings of a form.


_NEWS_WEIGHT, _NEWS_FLOOR = 4.0, 0.4
"""One occurrence of a label that is news to the model outweighs all that the model believes."""


def _with_memory(
    scores: Scores,
    allowed: AllowedLabels,
    forms: Sequence[str],
    inventory: MorphologyInventory,
    readings: Floats,
) -> tuple[MorphologyInventory, Floats]:
    """Shift each word's probabilities towards its form's entries: first by tag, then within it."""
    counts = [_remembered(entries_of(scores.guidance.memory, x), allowed) for x in forms]
    pairs = dict.fromkeys(pair for each in counts for pair in each)
    new = [pair for pair in pairs if " ".join(pair) not in inventory.by_features]
    if new:
        added = (MorphologyReading(upos, BLANK, feats) for upos, feats in new)
        inventory = MorphologyInventory([*inventory.readings, *added])
    chances = np.pad(np.exp(readings), ((0, 0), (0, len(new)))) + _FAINTEST
    for form, own, row in zip(forms, counts, chances, strict=True):
        familiar = _familiar(scores, form, own, new)
        tags: Counter[str] = Counter()
        for (upos, _), count in own.items():
            tags[upos] += count
        for upos in tags:
            _shift(row, inventory.by_upos[upos], [
                (inventory.by_features[" ".join(pair)], count, pair in familiar)
                for pair, count in own.items() if pair[0] == upos
            ])  # fmt: skip
        familiar_tags = {upos for upos, _ in familiar}
        groups = [(inventory.by_upos[x], count, x in familiar_tags) for x, count in tags.items()]
        _shift(row, slice(None), groups)
    return inventory, np.log(chances + _FAINTEST)


def _remembered(entries: Mapping[Entry, int], allowed: AllowedLabels) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for entry, count in entries.items():
        is_allowed = all(allowed.has("feats", item) for item in split_features(entry.feats))
        if entry.upos != BLANK and allowed.has("upos", entry.upos) and is_allowed:
            counts[entry.upos, entry.feats] += count
    return counts


def _familiar(
    scores: Scores, form: str, own: Iterable[tuple[str, str]], new: Collection[tuple[str, str]]
) -> set[tuple[str, str]]:
    """Give the tags and features that the model knows a form to have, and tells apart by context.

    Without a word list, it is taken to know each reading of a word that is one piece.
    """
    if scores.word_list:
        return {(each.upos, each.feats) for each in _listed(scores, form)}
    if not scores.knows_word(form):
        return set()
    tags = scores.labels("ud.upos")
    return {(upos, "" if (upos, feats) in new else feats) for upos, feats in own if upos in tags}


def _shift(
    row: Floats, among: list[int] | slice, groups: Iterable[tuple[list[int], int, bool]]
) -> None:
    """Raise groups of columns, each by its count and whether it is familiar, within `among`."""
    total = row[among].sum()
    for columns, count, is_familiar in groups:
        share = row[columns].sum() / total
        gain = count * (share if is_familiar else _NEWS_WEIGHT * (share + _NEWS_FLOOR))
        row[columns] = row[columns] / row[columns].sum() * total * (share + gain)
    row[among] *= total / row[among].sum()


# The cells that follow from a word's reading.


_MODEL_VOTES = 0.25
"""Beside the corpus's own occurrences of a form."""


def lemma_odds(scores: Scores, forms: Sequence[str], word: int, reading: MorphologyReading) -> Odds:
    """Give the probability of each lemma of a word that has this reading."""
    form, words = forms[word], scores.word_list
    if words is None:
        odds = scores.lemmas(forms)[word]
    else:
        odds = words.lemmas(form, " ".join(reading))
        if reading.upos == "AUX" and form not in words and (lists := permitted(scores.language)):
            odds = {x: odds[x] for x in odds if x in lists.auxiliaries} or {BLANK: 0.0}
    return _outvoted(odds, scores, form, "lemma", reading)


def xpos_odds(scores: Scores, form: str, reading: MorphologyReading) -> Odds | None:
    """Give the corpus's XPOS for a form, where the model has none for its reading."""
    if reading.xpos != BLANK or not scores.guidance.memory:
        return None
    found = _outvoted({}, scores, form, "xpos", reading)
    return {x: p for x, p in found.items() if AllowedLabels.of(scores).has("xpos", x)} or None


def _outvoted(
    odds: Odds, scores: Scores, form: str, column: str, reading: MorphologyReading
) -> Odds:
    memory = scores.guidance.memory
    counts = votes(entries_of(memory, form), column, reading.upos, reading.feats) if memory else {}
    if not counts:
        return odds
    total = sum(counts.values()) + _MODEL_VOTES
    return {
        x: (counts.get(x, 0) + _MODEL_VOTES * odds.get(x, 0)) / total for x in {**odds, **counts}
    }
