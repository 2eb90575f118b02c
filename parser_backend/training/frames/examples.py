"""A passage as the inputs of each head, with the right answers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parser_backend.layers.frames.prediction.elements import role_inputs, span_inputs, view_inputs
from parser_backend.layers.frames.prediction.lexicon import (
    RELATIVE,
    UNLISTED,
    Dictionary,
    Repertoire,
    RolePart,
    RoleSet,
)
from parser_backend.layers.frames.prediction.parser import ELEMENTS, SENSES, TARGETS
from parser_backend.layers.frames.prediction.targets import (
    SOURCES,
    Inputs,
    Target,
    places_of,
    possible_targets,
    sense_inputs,
    target_inputs,
)
from parser_backend.layers.frames.value import FrameInstance
from parser_backend.model.semantic.heads import Arrays
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.frames.passages import Passage
from parser_backend.training.semantic.batching import IGNORED
from parser_backend.training.semantic.reader import WordReader

LENGTH_STEP = 4


@dataclass(frozen=True)
class Lesson:
    """For one head. Each array has a row for each target."""

    inputs: Inputs
    answers: Inputs


@dataclass(frozen=True)
class Example:
    words: Arrays
    spans: Arrays
    lessons: dict[str, Lesson]
    """By head. A head that has nothing to learn here is missing."""

    def __len__(self) -> int:
        """With the padding that it gets in a batch."""
        return -(-len(self.words["parents"]) // LENGTH_STEP) * LENGTH_STEP


@dataclass(frozen=True)
class Teacher:
    """Makes the examples of one of SOURCES."""

    source: str
    dictionary: Dictionary
    repertoire: Repertoire
    reader: WordReader

    def example(self, passage: Passage) -> Example:
        syntax, spans, lessons = passage.syntax, span_inputs(passage.syntax), {}
        if passage.exhaustive and (possible := possible_targets(syntax, self.dictionary)):
            marked = {places_of(instance, syntax) for instance in passage.instances}
            right = np.array([target.places in marked for target in possible], dtype=np.float32)
            lessons[TARGETS] = self._lesson(target_inputs(possible), {"marked": right})
        if known := [i for i in passage.instances if self.repertoire.number(i.frame) is not None]:
            targets = [Target.given(places_of(i, syntax), syntax, self.dictionary) for i in known]
            entries = [self.repertoire.number(instance.frame) or UNLISTED for instance in known]
            lessons[SENSES] = self._senses(targets, entries, syntax)
            role_sets = list(map(self.repertoire.role_set, entries))
            inputs = view_inputs(targets, syntax, self.reader.labels) | role_inputs(
                entries, role_sets
            )
            lessons[ELEMENTS] = self._lesson(inputs, _fillings(known, role_sets, spans, syntax))
        return Example(self.reader.inputs(syntax), spans, lessons)

    def _senses(self, targets: Sequence[Target], entries: Sequence[int], syntax: Syntax) -> Lesson:
        """The answers are a place in the target's listing, and one among all FrameNet's frames."""
        listings, frames = [target.listing.entries for target in targets], self.repertoire.frames
        answers = {
            "listed": [_place(*pair) for pair in zip(entries, listings, strict=True)],
            "frames": [_place(entry, frames) for entry in entries],
        }
        inputs = sense_inputs(targets, syntax, self.reader.vectors)
        return self._lesson(inputs, {name: np.array(each) for name, each in answers.items()})

    def _lesson(self, inputs: Inputs, answers: Inputs) -> Lesson:
        count = len(next(iter(inputs.values())))
        return Lesson({"sources": np.full(count, SOURCES.index(self.source)), **inputs}, answers)


def _place(entry: int, entries: Sequence[int]) -> int:
    return entries.index(entry) if entry in entries else IGNORED


def _fillings(
    instances: Sequence[FrameInstance], role_sets: Sequence[RoleSet], spans: Arrays, syntax: Syntax
) -> Inputs:
    """By instance and span, its role, counted from 1, and which piece of that it is."""
    roles, pieces = np.zeros((2, len(instances), len(spans["firsts"])), dtype=np.int8)
    numbers = np.array([word.number for word in syntax.words])
    firsts, lasts = numbers[spans["firsts"]], numbers[spans["lasts"]]
    for row, (instance, role_set) in enumerate(zip(instances, role_sets, strict=True)):
        for element in instance.elements:
            role = element.role.removeprefix(RELATIVE)
            piece = RolePart.FIRST if role == element.role else RolePart.RELATIVE
            for span in element.spans:
                found = (firsts == span.first) & (lasts == span.last) & (spans["shapes"] > 0)
                roles[row, found] = (
                    role_set.names.index(role) + 1 if role in role_set.names else IGNORED
                )
                pieces[row, found], piece = piece, RolePart.FURTHER
    return {"roles": roles, "pieces": pieces}
