"""Sentences with targets for the parser's heads, and what each layer loses on them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import torch
from torch import Tensor

from parser_backend.item import Item
from parser_backend.model.network import Network, States
from parser_backend.training.adapting.fitting import Loss
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.syllabus import Syllabus
from parser_backend.training.data.example import Example
from parser_backend.training.objective import Objective


@dataclass(frozen=True)
class Lesson:
    example: Example
    size: int
    """What it takes up of a batch."""
    states: States | None
    """Those that the encoder gave before the training, if there was one."""

    def __len__(self) -> int:
        return self.size


def old_states(
    network: Network, items: Sequence[Item], wanted: Sequence[int], progress: Progress
) -> Mapping[int, States]:
    """For the sentences of these numbers, as the int8 encoder gives them."""
    found: dict[int, States] = {}
    for some in progress.chunks("Reading the sentences", wanted):
        scores = network.score([network.vocabulary.cut(items[n].sentence.words) for n in some])
        for number, each in zip(some, scores, strict=True):
            found[number] = each.states
    return found


def layer_losses(
    objective: Objective, syllabuses: Sequence[Syllabus], states: Tensor, batch: Sequence[Lesson]
) -> Iterator[Loss]:
    examples = [lesson.example for lesson in batch]
    losses = objective.losses(states, examples)
    for syllabus in syllabuses:
        if own := [loss for head, loss in losses.items() if head in syllabus.heads]:
            taught = (x for x in examples if not syllabus.heads.keys().isdisjoint(x.targets))
            words = sum(len(example.forms) for example in taught)
            yield Loss(syllabus.tutor.layer, torch.stack(own).sum(), words)
