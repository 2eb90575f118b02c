"""A layer's task in the parser: the heads that it trains, and the targets of an annotation."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

from parser_backend.item import Item
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target, describe_heads
from parser_backend.training.job import Annotated, Dataset, Job, annotated

Descriptions: TypeAlias = Mapping[str, HeadDescription]
Targets: TypeAlias = Mapping[str, Target]


@dataclass
class Task(ABC):
    """`known` are the heads of the model that the job starts from."""

    layer: str
    job: Job
    known: Descriptions

    supersedes: ClassVar[tuple[str, ...]] = ()
    """Heads that are dropped unless they are trained too, since they would hold the others back."""

    @abstractmethod
    def targets(self, value: Any, sentence: Sentence) -> dict[str, Target]:
        """Give all that the value says, and nothing that it leaves open."""

    def required(self) -> Descriptions:
        """List the heads and labels that the layer's decoder needs, even if the data lack them."""
        return {}

    def relatives(self) -> Mapping[str, str]:
        """For a new head, name a known one that it is best started from."""
        return {}

    def write_tables(self, folder: Path) -> None:
        """Bring up to date what the new parser has besides its heads."""
        return

    def labels_of(self, head: str) -> tuple[str, ...]:
        return self.known[head].labels if head in self.known else ()

    @cached_property
    def corpus(self) -> list[Annotated]:
        return self.job.annotated(self.layer)

    @cached_property
    def train(self) -> list[list[Targets]]:
        """The targets of each training sentence, by dataset. Some may be empty."""
        return [self._targets_in(each.train, each) for each in self.job.datasets]

    @cached_property
    def dev(self) -> list[list[Targets]]:
        """Like `train`, for the heads that the model will have."""
        heads = {*self.heads, *self.known}
        sides = (self._targets_in(each.dev, each) for each in self.job.datasets)
        return [[{h: x[h] for h in x if h in heads} for x in side] for side in sides]

    @cached_property
    def origins(self) -> Mapping[str, str]:
        """For each head that does not start from nothing, the known one whose weights it gets."""
        relatives = {head: old for head, old in self.relatives().items() if old in self.known}
        return relatives | {head: head for head in self.known}

    @cached_property
    def heads(self) -> Descriptions:
        """The heads that are trained or change their labels. Empty if the data say nothing."""
        train = [targets for dataset in self.train for targets in dataset if targets]
        if not train:
            return {}
        heads = {head: self.known[origin] for head, origin in self.origins.items()}
        for head, required in self.required().items():
            old = heads.get(head, required)
            heads[head] = replace(old, labels=tuple(dict.fromkeys(old.labels + required.labels)))
        taught = {head for targets in train for head in targets}
        described = describe_heads(train, heads).items()
        return {name: x for name, x in described if name in taught or x != self.known.get(name)}

    def _targets_in(self, items: Sequence[Item], dataset: Dataset) -> list[Targets]:
        weight = dataset.weights.get(self.layer, 1.0)
        found: list[Targets] = []
        for item in items:
            targets = {
                head: target if weight == 1 else replace(target, weight=weight * target.weight)
                for sentence, value in annotated([item], self.layer)
                for head, target in self.targets(value, sentence).items()
                if target.says_anything
            }
            copies = {own: targets[h] for own, h in dataset.own_heads.items() if h in targets}
            found.append(targets | copies)
        return found
