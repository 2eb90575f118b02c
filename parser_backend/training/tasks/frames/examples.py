"""A sentence as the inputs of each scorer, with the right answers, and batches of those.

On a CPU, torch compiles an LSTM's kernels for each new shape, and keeps them. So lengths are
rounded up, and a few of a batch's targets sit out to leave a round number.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parser_backend.layers.frames.prediction.elements import given_inputs, known_span_inputs
from parser_backend.layers.frames.prediction.knowledge import Knowledge
from parser_backend.layers.frames.prediction.lexicon import (
    RELATIVE,
    UNLISTED,
    Dictionary,
    RolePart,
    RoleSet,
)
from parser_backend.layers.frames.prediction.network import (
    ELEMENTS,
    NULLS,
    SENSES,
    TARGETS,
    ScorerInputs,
)
from parser_backend.layers.frames.prediction.targets import (
    SOURCES,
    Inputs,
    Target,
    places_of,
    possible_targets,
)
from parser_backend.layers.frames.prediction.valence import NULL_KINDS, Valence
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.lexicons.base import plain_name
from parser_backend.model.network import HeadBatch, Network, Scores
from parser_backend.model.semantic.heads import Arrays
from parser_backend.model.semantic.syntax import Integers
from parser_backend.training.tasks.context import IGNORED, WordReader
from parser_backend.training.tasks.frames.sentences import ParsedSentence

Tensors: TypeAlias = dict[str, Tensor]

_LENGTH_STEP, _ROLE_STEP = 4, 8
_WORD_AXES = dict.fromkeys(["paths", "gaps", "rises", "falls", "votes", "openings", "scored"], 1)
_WORD_AXES |= {"given_words": 1, "known_ends": 1, "bags": 2}
_ROLE_AXES = dict.fromkeys(["roles", "offered", "valence", "given_roles"], 1) | {"votes": 2}
_PARTLY_GIVEN = 0.4
"""The share of training sentences that are shown with some of their elements."""


class Rows(NamedTuple):
    """For one scorer. Each array has a row for each target."""

    inputs: Inputs
    answers: Inputs


@dataclass(frozen=True)
class Example:
    source: str
    words: Arrays
    spans: Arrays
    numbers: Integers
    """Of the visible words."""
    elements: Sequence[Sequence[Element]]
    role_sets: Sequence[RoleSet]
    """With `elements`, those of each instance that has rows for its elements."""
    rows: dict[str, Rows]
    """By scorer. One that has nothing to learn here is missing."""
    exhaustive: bool

    def __len__(self) -> int:
        """With the padding that it gets in a batch."""
        return _rounded_up(len(self.numbers), _LENGTH_STEP)


@dataclass(frozen=True)
class ExampleMaker:
    """Makes the examples of one of SOURCES."""

    source: str
    network: Network
    reader: WordReader
    knowledge: Knowledge
    dictionary: Dictionary
    valence: Valence
    """With `dictionary`, it has counts that leave out the examples' own sentences."""
    teaches_nulls: bool

    def example(self, sentence: ParsedSentence) -> Example:
        syntax, repertoire, rows = sentence.syntax, self.knowledge.repertoire, {}
        scores = Scores(self.network, HeadBatch(self.network, [sentence.states]))
        inputs = ScorerInputs(scores, syntax, self.reader.labels, self.knowledge)
        if self.source == self.dictionary.inventory and (
            possible := possible_targets(syntax, self.dictionary)
        ):
            marked = {places_of(instance, syntax) for instance in sentence.instances}
            right = np.array([target.places in marked for target in possible], dtype=np.float32)
            rows[TARGETS] = _rows(inputs.targets(possible), {"marked": right})
        known = [each for each in sentence.instances if repertoire.number(each.frame) is not None]
        targets = [Target.given(places_of(x, syntax), syntax, self.dictionary) for x in known]
        entries = [repertoire.number(instance.frame) or UNLISTED for instance in known]
        role_sets = list(map(repertoire.role_set, entries))
        if known:
            answers = self._senses(known, targets, entries)
            rows[SENSES] = _rows(inputs.senses(targets, self.reader.vectors), answers)
        if known and sentence.has_elements:
            answers = _fillings(known, role_sets, inputs.spans, inputs.numbers)
            rows[ELEMENTS] = _rows(inputs.elements(targets, entries, self.valence), answers)
            if self.teaches_nulls:
                answers = {"kinds": _null_kinds(known, role_sets)}
                rows[NULLS] = _rows(inputs.nulls(targets, entries, self.valence, known), answers)
        return Example(
            self.source,
            _compact(self.reader.inputs(syntax)),
            _compact(inputs.spans) if ELEMENTS in rows else {},
            inputs.numbers,
            [instance.elements for instance in known],
            role_sets,
            rows,
            sentence.exhaustive,
        )

    def _senses(
        self, instances: Sequence[FrameInstance], targets: Sequence[Target], entries: Sequence[int]
    ) -> Inputs:
        """The answers are a place in the target's listing, and one among all FrameNet's frames."""
        listings = [list(map(plain_name, target.listing.names)) for target in targets]
        frames = (plain_name(instance.frame) for instance in instances)
        return {
            "listed": np.array(list(map(_place, frames, listings))),
            "choices": np.array([len(listing) or 1 for listing in listings]),
            "frames": np.array(
                [_place(entry, self.knowledge.repertoire.frames) for entry in entries]
            ),
        }


def _place(wanted: object, among: Sequence[object]) -> int:
    return among.index(wanted) if wanted in among else IGNORED


def _fillings(
    instances: Sequence[FrameInstance],
    role_sets: Sequence[RoleSet],
    spans: Arrays,
    numbers: Integers,
) -> Inputs:
    """By instance and span, its role, counted from 1, and which piece of that it is."""
    roles, pieces = np.zeros((2, len(instances), len(spans["firsts"])), dtype=np.int8)
    firsts, lasts = numbers[spans["firsts"]], numbers[spans["lasts"]]
    for row, (instance, role_set) in enumerate(zip(instances, role_sets, strict=True)):
        for element in instance.elements:
            role = element.role.removeprefix(RELATIVE)
            piece = RolePart.FIRST if role == element.role else RolePart.RELATIVE
            number = role_set.names.index(role) + 1 if role in role_set.names else IGNORED
            for span in element.spans:
                found = (firsts == span.first) & (lasts == span.last) & (spans["shapes"] > 0)
                roles[row, found], pieces[row, found], piece = number, piece, RolePart.FURTHER
    return {"fillings": roles, "pieces": pieces}


def _null_kinds(instances: Sequence[FrameInstance], role_sets: Sequence[RoleSet]) -> Integers:
    """By instance and role, its kind of null instantiation, counted from 1."""
    kinds = np.zeros((len(instances), max(len(x.names) or 1 for x in role_sets)), dtype=np.int64)
    for row, instance, role_set in zip(kinds, instances, role_sets, strict=True):
        for element in (each for each in instance.elements if each.role in role_set.names):
            kind = NULL_KINDS.index(element.null) + 1 if element.null in NULL_KINDS else IGNORED
            row[role_set.names.index(element.role)] = kind
    return kinds


def _rows(inputs: Arrays, answers: Inputs) -> Rows:
    return Rows(_compact(inputs), answers)


def _compact(arrays: Arrays) -> Inputs:
    """Halve the arrays' precision, since a corpus's examples take gigabytes."""
    narrower = {"f": np.float16, "i": np.int32, "b": np.bool_}
    return {name: array.astype(narrower[array.dtype.kind]) for name, array in arrays.items()}


class Batch:
    """Examples side by side. With `random`, some have a random part of their elements as input."""

    def __init__(self, examples: Sequence[Example], random: Random | None = None) -> None:
        self._examples, self._random = examples, random
        self._length = max(map(len, examples))

    def words(self) -> Tensors:
        """The inputs of the context network."""
        names = self._examples[0].words
        return {
            name: _joined([each.words[name][None] for each in self._examples], {1: self._length})
            for name in names
        }

    def rows(self, scorer: str) -> tuple[Tensors, Tensors] | None:
        """A scorer's inputs but for the context, and its answers."""
        owners = [n for n, each in enumerate(self._examples) if scorer in each.rows]
        if not owners:
            return None
        inputs, answers, shared = [], [], []
        for n, example in enumerate(self._examples):
            given = self._given(example) if scorer in (ELEMENTS, NULLS) else []
            if scorer == ELEMENTS:
                shared.append(_span_inputs(example, given))
            if n in owners:
                own, right = example.rows[scorer]
                ones = np.ones(len(next(iter(own.values()))), dtype=np.int64)
                own = own | {"owners": n * ones, "sources": SOURCES.index(example.source) * ones}
                if scorer == NULLS:
                    given = [[each for each in some if each.null] for some in given]
                if given:
                    own |= given_inputs(given, example.role_sets, example.numbers)
                inputs.append(own)
                answers.append(right)
        count = sum(len(each["owners"]) for each in inputs)
        kept = torch.randperm(count)[: _round_number(count)] if self._random else slice(None)
        by_sentence = self._stacked(scorer, shared)
        spans = {1: by_sentence["firsts"].shape[1]} if shared else {}
        return (
            {name: x[kept] for name, x in self._stacked(scorer, inputs).items()} | by_sentence,
            {name: _joined([each[name] for each in answers], spans)[kept] for name in answers[0]},
        )

    def _given(self, example: Example) -> list[list[Element]]:
        random = self._random
        if not random or random.random() > _PARTLY_GIVEN:
            return [[] for _ in example.elements]
        share = random.uniform(0.1, 0.6)
        return [[each for each in some if random.random() < share] for some in example.elements]

    def _stacked(self, scorer: str, inputs: Sequence[Arrays]) -> Tensors:
        tensors = {}
        for name in max(inputs, key=len, default={}):
            arrays, sizes = [each[name] for each in inputs], {}
            if name in _WORD_AXES and (name == "bags" or scorer == ELEMENTS):
                sizes[_WORD_AXES[name]] = self._length
            if scorer == ELEMENTS and (axis := _ROLE_AXES.get(name)):
                sizes[axis] = _rounded_up(max(x.shape[axis] for x in arrays), _ROLE_STEP)
            tensors[name] = _joined(arrays, sizes)
        return tensors


def _span_inputs(example: Example, given: Sequence[Sequence[Element]]) -> Arrays:
    """An example without rows for elements only keeps its place in the batch."""
    spans = example.spans or _NO_SPANS
    known = known_span_inputs((x for some in given for x in some), spans, example.numbers)
    return {name: array[None] for name, array in {**spans, **known}.items()}


_NO_SPANS: Arrays = {
    **dict.fromkeys(["firsts", "lasts", "heads", "shapes", "widths"], np.zeros(1, np.int32)),
    "phrases": np.zeros(1, np.float16),
}


def _joined(arrays: Sequence[NDArray[Any]], sizes: Mapping[int, int]) -> Tensor:
    """Join arrays along their first axis. Pad the others with zeros, to `sizes` or the longest."""
    longest = list(map(max, zip(*(array.shape for array in arrays), strict=True)))
    shape = [sizes.get(axis, size) for axis, size in enumerate(longest)]
    joined = np.zeros((sum(map(len, arrays)), *shape[1:]), dtype=arrays[0].dtype)
    start = 0
    for array in arrays:
        joined[(slice(start, start + len(array)), *map(slice, array.shape[1:]))] = array
        start += len(array)
    wider = {"f": torch.float32, "i": torch.int64, "b": torch.bool}
    return torch.as_tensor(joined).to(wider[joined.dtype.kind])


def _rounded_up(size: int, step: int) -> int:
    return -(-size // step) * step


def _round_number(count: int) -> int:
    """The greatest up to `count` that has three significant bits.

    >>> [_round_number(count) for count in (5, 9, 100, 127)]
    [5, 8, 96, 112]
    """
    spare = max(count.bit_length() - 3, 0)
    return count >> spare << spare
