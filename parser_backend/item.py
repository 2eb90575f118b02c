"""A sentence with its annotations: what formats read and write, and what the parser fills in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from parser_backend.problem import Place, Problem
from parser_backend.sentence import Json, Sentence


class Guess(NamedTuple):
    """How sure a model is of one decision, and its candidates, likeliest first."""

    probability: float
    candidates: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Annotation:
    """One author's analysis on one layer.

    `value` is of the layer's own type, or None if `text`, the notation as typed, is unreadable.
    `guesses` holds a model's probabilities by slot (see `graph`). `metadata` is what a file said
    of this annotation rather than of its sentence, and `line` is where its notation starts there.
    `draft` is set on unfinished work that is exported.
    """

    layer: str
    value: Any
    text: str | None = None
    author: str | None = None
    predicted: bool = False
    guesses: Mapping[str, Guess] = field(default_factory=dict)
    metadata: Mapping[str, Json] = field(default_factory=dict)
    line: int | None = field(default=None, compare=False)
    draft: bool = False


@dataclass(frozen=True)
class Item:
    """A sentence with its annotations.

    `running_text` marks a paragraph that has yet to be split into sentences.

    `line` is where the item starts in its file. `problems` are those that did not cost the item.
    """

    sentence: Sentence
    annotations: tuple[Annotation, ...] = ()
    running_text: bool = False
    line: int | None = field(default=None, compare=False)
    problems: tuple[Problem, ...] = ()

    def annotation(self, layer: str) -> Annotation | None:
        """The last annotation on `layer`, if there is one."""
        return next((a for a in reversed(self.annotations) if a.layer == layer), None)

    def with_annotation(self, annotation: Annotation) -> Self:
        """A copy in which `annotation` is the only one on its layer."""
        others = (a for a in self.annotations if a.layer != annotation.layer)
        return replace(self, annotations=(*others, annotation))

    def locate(self, problem: Problem, annotation: Annotation) -> Problem:
        """A problem in an annotation's notation, placed in the file that the item came from."""
        if annotation.line and problem.place:
            line = annotation.line + problem.place.line - 1
            return replace(problem, place=problem.place._replace(line=line))
        return replace(problem, place=Place(self.line) if self.line else None)
