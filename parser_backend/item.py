"""A sentence with its annotations: what formats read and write, and what the parser fills in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from textwrap import shorten
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

from parser_backend.problem import Place, Problem
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    import networkx


def _display() -> Any:
    """It is named rather than imported, since it needs the layers, and they need this module."""
    return import_module("parser_backend.display")


def _opening(sentence: Sentence) -> str:
    short = shorten(sentence.text, 48, placeholder=" …")
    return repr(short if short != "…" else f"{sentence.text[:46]} …")


class Guess(NamedTuple):
    """How sure a model is of one decision, and its candidates, likeliest first."""

    probability: float
    candidates: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, repr=False)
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

    @property
    def sentence(self) -> Sentence | None:
        """That of the item which holds it. It takes no part in comparisons."""
        return vars(self).get("_sentence")

    def to_networkx(self) -> "networkx.MultiDiGraph[str]":
        """Its graph, with edges from heads to dependents."""
        return cast("networkx.MultiDiGraph[str]", _display().to_networkx(self, None))

    def __repr__(self) -> str:
        states = {
            "predicted": self.predicted,
            "draft": self.draft,
            "unreadable": self.value is None,
        }
        words = [self.layer, *(state for state, holds in states.items() if holds)]
        words += [f"by {self.author}"] if self.author else []
        words += [f"of {_opening(self.sentence)}"] if self.sentence else []
        return f"<Annotation {' '.join(words)}>"

    def _repr_svg_(self) -> str | None:
        return cast("str | None", _display().notebook_svg(self))

    def _of(self, sentence: Sentence) -> Self:
        """Itself with this sentence, or a copy if it belongs to another."""
        own = replace(self) if vars(self).get("_sentence", sentence) is not sentence else self
        vars(own)["_sentence"] = sentence
        return own


@dataclass(frozen=True, repr=False)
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

    def __post_init__(self) -> None:
        vars(self)["annotations"] = tuple(each._of(self.sentence) for each in self.annotations)

    def __repr__(self) -> str:
        layers = ", ".join(dict.fromkeys(annotation.layer for annotation in self.annotations))
        return f"<Item {_opening(self.sentence)}{' with ' if layers else ''}{layers}>"

    def _repr_html_(self) -> str:
        return cast("str", _display().notebook_html(self))

    def to_networkx(self, layer: str | None = None) -> "networkx.MultiDiGraph[str]":
        """The graph of its annotation on `layer`, which may be left out if it has only one."""
        return cast("networkx.MultiDiGraph[str]", _display().to_networkx(self, layer))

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
