"""The examples of the parser's tasks, their states, and the loss of each layer on a batch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random

import torch
from torch import Tensor

from parser_backend.item import Item
from parser_backend.model.network import Network, States
from parser_backend.training.examples import Example
from parser_backend.training.job import Job, drawn
from parser_backend.training.loop import Loss, padded
from parser_backend.training.objective import Objective
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.base import Targets, Task


@dataclass(frozen=True)
class Examples:
    """The examples of some tasks. `train` and `shares` are by dataset."""

    train: Sequence[Sequence[Example]]
    shares: Sequence[float]
    dev: Sequence[Example]

    @classmethod
    def of(cls, job: Job, tasks: Sequence[Task]) -> "Examples":
        def joined(items: Sequence[Item], layers: Sequence[Sequence[Targets]]) -> list[Example]:
            rows = zip(items, *layers, strict=True)
            found = ((item, {h: x[h] for x in each for h in x}) for item, *each in rows)
            return [Example(item.sentence.words, targets) for item, targets in found if targets]

        numbered = list(enumerate(job.datasets))
        train = [joined(each.train, [task.train[n] for task in tasks]) for n, each in numbered]
        dev = [x for n, each in numbered for x in joined(each.dev, [t.dev[n] for t in tasks])]
        return cls(train, [each.share for each in job.datasets], dev)

    def draw(self, random: Random) -> list[Example]:
        pairs = zip(self.train, self.shares, strict=True)
        return [each for examples, share in pairs for each in drawn(examples, share, random)]

    def all(self) -> list[Example]:
        return [each for side in (*self.train, self.dev) for each in side]


def add_states(examples: Sequence[Example], network: Network, progress: Progress) -> None:
    """Give each example the states of the int8 encoder, which is just how heads will see text."""
    states: dict[Sequence[str], States] = {}
    sentences = sorted({each.forms for each in examples}, key=lambda forms: (len(forms), forms))
    for some in progress.chunks("Reading the sentences", sentences):
        scores = network.score([network.vocabulary.cut(forms) for forms in some])
        states |= {forms: each.states for forms, each in zip(some, scores, strict=True)}
    for example in examples:
        example.states = states[example.forms]
        if words := network.word_list:
            example.features, example.language = words.features(example.forms), words.counts.number


def states_of(batch: Sequence[Example]) -> Tensor:
    return padded([each.states for each in batch if each.states is not None])


def layer_losses(
    objective: Objective,
    heads: Mapping[str, Sequence[str]],
    states: Tensor,
    batch: Sequence[Example],
) -> Iterator[Loss]:
    """Sum the losses of each layer's `heads`."""
    losses = objective.losses(states, batch)
    for layer, names in heads.items():
        if own := [losses[name] for name in names if name in losses]:
            taught = (each for each in batch if not each.targets.keys().isdisjoint(names))
            yield Loss(layer, torch.stack(own).sum(), sum(len(each.forms) for each in taught))
