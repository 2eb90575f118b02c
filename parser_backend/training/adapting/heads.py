"""Training the parser's heads alone, on the encoder's states, which are worked out only once.

The encoder stays as it is, and so does every head that has nothing to learn.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import torch
from torch import nn

from parser_backend.layers import get_layer
from parser_backend.model.manifest import PARSER, graph_path
from parser_backend.model.network import Network, States
from parser_backend.training.adapting.fitting import Course, Loss, Pace, Rate
from parser_backend.training.adapting.lessons import Lesson, layer_losses, old_states
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.rates import FOR_NEW_HEADS, FOR_PARSER_HEADS
from parser_backend.training.adapting.study import Study
from parser_backend.training.adapting.syllabus import Syllabus
from parser_backend.training.data.example import Example
from parser_backend.training.export import export_heads
from parser_backend.training.heads import Heads
from parser_backend.training.objective import Objective
from parser_backend.training.restoring import restore
from parser_backend.training.semantic.batching import padded

_PACE = Pace(batch_size=256, epochs=10, steps=(200, 4000))


def train_heads(study: Study, syllabuses: Sequence[Syllabus], progress: Progress) -> None:
    """Layers share no head, so each has a course of its own, as long as its data call for."""
    start = study.plan.model / PARSER
    items = [*study.train, *study.dev]
    taught = {n for each in syllabuses for n, x in enumerate([*each.train, *each.dev]) if x}
    reading, *parts = progress.split(1, *[1] * len(syllabuses))
    states = old_states(Network(start), items, sorted(taught), reading)
    for syllabus, part in zip(syllabuses, parts, strict=True):
        torch.manual_seed(0)
        heads = Heads(syllabus.heads, states[min(taught)].shape[1])
        restore_heads(heads, syllabus, start)
        study.fit(syllabus.tutor.layer, _course(study, syllabus, heads, states), part)
        export_heads(heads, study.model / PARSER)


def restore_heads(heads: Heads, syllabus: Syllabus, start: Path) -> None:
    for name, origin in syllabus.origins.items():
        restore(heads.by_name[name], graph_path(start, origin))


def head_rates(heads: Heads, syllabus: Syllabus) -> dict[nn.Module, Rate]:
    return {heads.by_name[name]: _rate(name, syllabus) for name in syllabus.heads}


def _rate(head: str, syllabus: Syllabus) -> Rate:
    if syllabus.origins.get(head) != head:
        return FOR_NEW_HEADS
    known = {None, *syllabus.tutor.labels_of(head)}
    labels = (label for each in syllabus.train if head in each for label in each[head].labels or ())
    return FOR_PARSER_HEADS.suiting(label for label in labels if label not in known)


def _course(
    study: Study, syllabus: Syllabus, heads: Heads, states: Mapping[int, States]
) -> Course[Lesson]:
    objective = Objective(heads)

    def losses(batch: Sequence[Lesson]) -> Iterator[Loss]:
        stacked = padded([lesson.states for lesson in batch if lesson.states is not None])
        return layer_losses(objective, [syllabus], stacked, batch)

    sides = ((study.train, syllabus.train, 0), (study.dev, syllabus.dev, len(study.train)))
    train, dev = (
        [
            Lesson(Example(item.sentence.words, each), len(item.sentence.words), states[number])
            for number, (item, each) in enumerate(zip(items, targets, strict=True), first)
            if each
        ]
        for items, targets, first in sides
    )
    title = get_layer(syllabus.tutor.layer).title
    return Course(title, head_rates(heads, syllabus), _PACE, train, dev, losses)
