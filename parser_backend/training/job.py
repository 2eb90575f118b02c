"""What every task is given: the data, the recipe, the model to start from, and where to write."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from parser_backend.item import Item
from parser_backend.sentence import Sentence
from parser_backend.training.progress import Progress
from parser_backend.training.recipe import Recipe

if TYPE_CHECKING:
    from parser_backend.training.loop import Run

T = TypeVar("T")


@dataclass(frozen=True)
class Dataset:
    """Sentences with annotations on some layers. Those without any are unlabelled text."""

    name: str
    train: Sequence[Item]
    dev: Sequence[Item] = ()
    """Only ever measured."""
    share: float = 1.0
    """How often an epoch shows each sentence, on average."""
    weights: Mapping[str, float] = field(default_factory=dict)
    """The weight of a layer's loss, where it is not 1."""
    own_heads: Mapping[str, str] = field(default_factory=dict)
    """Heads that learn from this dataset alone, each with the head whose targets it takes."""


class Annotated(NamedTuple):
    sentence: Sentence
    value: Any


def annotated(items: Iterable[Item], layer: str) -> list[Annotated]:
    found = ((item.sentence, item.annotation(layer)) for item in items)
    return [Annotated(sentence, a.value) for sentence, a in found if a and a.value is not None]


def drawn(examples: Iterable[T], share: float, random: Random) -> list[T]:
    """Take each example `share` times, on average.

    >>> [len(drawn("abcd", share, Random(0))) for share in (0.1, 1, 2.5)]
    [1, 4, 10]
    """
    pool = list(examples)
    return pool * int(share) + random.sample(pool, math.ceil(share % 1 * len(pool)))


@dataclass(frozen=True)
class Job:
    """One training: a build from the public corpora, or a fine-tuning on a project's corpus."""

    recipe: Recipe
    datasets: Sequence[Dataset]
    start: Path | None
    """The model whose weights are trained further. Without one, the recipe's encoder is."""
    model: Path
    """The new model's folder. When a task runs, it has all that was kept or trained before."""
    checkpoints: Path
    data: Path | None = None
    """The folder of the public corpora, unless this is a fine-tuning."""

    def annotated(self, layer: str) -> list[Annotated]:
        """The training sentences of all datasets that have a value on a layer."""
        return annotated((item for each in self.datasets for item in each.train), layer)

    def fit(self, name: str, run: "Run[Any]", progress: Progress) -> None:
        from parser_backend.training.loop import Trainer  # It brings torch with it.

        Trainer(run, self.checkpoints / f"{name}.pt", progress, self.recipe.seed).fit()
