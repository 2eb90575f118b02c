"""What each step of an adaptation is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from parser_backend.item import Item
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.sentence import Sentence
from parser_backend.training.adapting.fitting import Course, Fitting
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.semantic.encoding import FrozenEncoder


class Annotated(NamedTuple):
    sentence: Sentence
    value: Any


def annotated(items: Sequence[Item], layer: str) -> list[Annotated]:
    found = ((item.sentence, item.annotation(layer)) for item in items)
    return [Annotated(sentence, a.value) for sentence, a in found if a and a.value is not None]


@dataclass(frozen=True)
class Study:
    plan: Plan
    train: Sequence[Item]
    """Those without an annotation on a layer are its unlabelled sentences."""
    dev: Sequence[Item]
    """Only ever measured."""
    workshop: Path
    """A folder for the checkpoints and the new model."""

    @property
    def model(self) -> Path:
        return self.workshop / "model"

    def fit(self, name: str, course: Course[Any], progress: Progress) -> None:
        Fitting(course, self.workshop / f"{name}.pt", progress).run(self.plan.epochs)

    def read(
        self, layer: str, encoder: FrozenEncoder, progress: Progress
    ) -> list[list[tuple[Syntax, Any]]]:
        """The training and the dev sentences of a layer that have visible words, with values."""
        sides = [annotated(items, layer) for items in (self.train, self.dev)]
        return [
            [
                (syntax, each.value)
                for some in part.chunks("Reading the sentences", side)
                for syntax, each in zip(encoder.read([x.sentence for x in some]), some, strict=True)
                if syntax.words
            ]
            for side, part in zip(sides, progress.split(*map(len, sides)), strict=True)
        ]
