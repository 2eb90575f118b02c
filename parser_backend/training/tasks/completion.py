"""Heads that carry a correction to other decisions, trained with part of the gold tree as input.

Each takes the parser's probabilities and what is known, and works from their difference. So
confirming what the parser was sure of changes nothing else.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, gelu, log_softmax, pad

from parser_backend.layers.gfl.prediction import arc_scores
from parser_backend.model.manifest import (
    PARSER,
    HeadDescription,
    Manifest,
    completion_of,
    graph_path,
)
from parser_backend.model.network import OPEN, Network, Scores
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.export import export_module
from parser_backend.training.job import Job
from parser_backend.training.loop import Loss, Rate, Run, padded
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.base import Task

_HIDDEN = 32
_FAINTEST = -20.0
"""The least log probability that the heads tell apart. Padding has it too."""
_LONGEST = 60
_DOUBTFUL = 0.7
"""A sentence teaches something only if a right answer has less than this probability."""
_WRONG_GIVEN, _RIGHT_GIVEN = 0.4, 0.06
"""How often the answer is given where the parser is wrong, and where it is right."""


def _surprise(scores: Tensor, known: Tensor) -> tuple[Tensor, Tensor]:
    """Give the probabilities, and how far what is known differs from them."""
    chances = scores.exp()
    given = (known[..., None] == torch.arange(scores.shape[-1])).float()
    return chances, (given - chances) * (known != OPEN)[..., None]


class ArcCompleter(nn.Module):
    """Rescores arcs by their paths of two and three steps to the arcs that were corrected."""

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        self.words = nn.Sequential(nn.Dropout(0.3), nn.Linear(width, 2 * _HIDDEN))
        self.pairs = nn.Linear(25, _HIDDEN)
        self.hidden = nn.Linear(_HIDDEN, _HIDDEN)
        self.gates = nn.Linear(_HIDDEN, 21)
        nn.init.zeros_(self.gates.weight)

    def forward(self, states: Tensor, scores: Tensor, known: Tensor) -> Tensor:
        """Log probabilities by sentence, word and parent."""
        scores = scores.clamp(min=_FAINTEST)
        likely, change = (pad(each, (0, 0, 1, 0)) for each in _surprise(scores, known))
        up, down = likely, likely.transpose(1, 2)
        moved, gained = change, change.transpose(1, 2)
        paths = [a @ b for a in (up, down) for b in (moved, gained)]
        paths += [a @ b for a in (moved, gained) for b in (up, down)][2:]
        paths += [gained, gained @ moved, up @ down @ moved, up @ gained @ up, up @ gained @ moved]
        paths += [up @ up @ moved, up @ moved @ down, up @ moved @ gained, up @ up @ gained]
        size, children = change.abs().sum(2, keepdim=True), change.sum(1, keepdim=True)
        totals = [children, size.transpose(1, 2), children.transpose(1, 2), up @ size]
        totals += [up @ children.transpose(1, 2), size.sum(1, keepdim=True).clamp(max=2) / 2]
        changes = torch.stack([*paths, *(each.expand_as(up) for each in totals)], -1)[:, 1:]
        places = torch.arange(states.shape[1])
        side = (places[None, :] - places[1:, None]).float().div(4).tanh().expand_as(scores)
        plain = torch.stack([scores / 5, up[:, 1:], (up @ up)[:, 1:], side], -1)
        dependent, parent = self.words(states).chunk(2, dim=-1)
        pairs = self.pairs(torch.cat([changes, plain], -1)) * 3
        hidden = gelu(self.hidden(gelu(pairs + dependent[:, 1:, None] + parent[:, None])))
        return log_softmax(scores + 4 * (self.gates(hidden) * changes).sum(-1), -1)


class LabelCompleter(nn.Module):
    """Rescores an arc's labels by the corrected ones next to it in the tree, or on like words."""

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        self.words = nn.Sequential(nn.Dropout(0.3), nn.Linear(width, 2 * _HIDDEN))
        self.changes = nn.Linear(3 * labels, 2 * _HIDDEN, bias=False)
        self.own = nn.Linear(labels, 2 * _HIDDEN)
        self.output = nn.Linear(2 * _HIDDEN, labels, bias=False)
        self.likeness = nn.Sequential(nn.Linear(6, _HIDDEN), nn.GELU(), nn.Linear(_HIDDEN, 1))
        nn.init.zeros_(self.output.weight)

    def forward(self, states: Tensor, scores: Tensor, known: Tensor, parents: Tensor) -> Tensor:
        """Log probabilities by sentence, word and label."""
        scores, words = scores.clamp(min=_FAINTEST), states[:, 1:]
        likely, change = _surprise(scores, known)
        above = (parents[..., None] == torch.arange(1, states.shape[1])).float()
        beside, below = (parents[..., None] == parents[:, None]).float(), above.transpose(1, 2)
        near = self.changes(torch.cat([each @ change for each in (above, beside, below)], -1))
        context = self.output(near * gelu(self.own(likely) + self.words(words)))
        units = words / (words.norm(dim=-1, keepdim=True) + 1e-6)
        alike = [each @ each.transpose(1, 2) for each in (units, likely, above @ units)]
        weights = self.likeness(torch.stack([*alike, above, beside, below], -1))[..., 0]
        return log_softmax(scores + 4 * (context + weights @ change), -1)


@dataclass(frozen=True)
class _Example:
    states: NDArray[np.float32]
    scores: NDArray[np.float32]
    answers: NDArray[np.int64]
    parents: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.answers)


_ARCS: dict[str, Callable[[Scores, Sentence], NDArray[Any]]] = {
    "ud.arcs": lambda scores, _: scores.arcs("ud.arcs"),
    "gfl.arcs": arc_scores,
}
_LABELS = ("ud.relations",)


def train_completion(job: Job, tasks: Sequence[Task], progress: Progress) -> None:
    """Add completion heads to the model's finished parser, from the mistakes that it makes."""
    folder = job.model / PARSER
    network, manifest = Network(folder), Manifest.read(folder)
    heads = {head: task for task in tasks for head in task.heads if head in (*_ARCS, *_LABELS)}
    reading, *parts = progress.split(3, *[1] * len(heads))
    train, dev = (_examples(job, heads, network, side, reading) for side in ("train", "dev"))
    added = {}
    for head, part in zip(heads, parts, strict=True):
        if not train[head]:
            continue
        labels, sample = manifest.heads[head].labels, train[head][0]
        module = (LabelCompleter if labels else ArcCompleter)(sample.states.shape[1], len(labels))
        name, schedule = completion_of(head), job.recipe.schedule("completion")
        draw, losses = partial(_all, train[head]), partial(_losses, name, module)
        job.fit(
            name,
            Run("completion", {module: Rate(schedule.rate)}, schedule, draw, dev[head], losses),
            part,
        )
        inputs: dict[str, NDArray[Any]] = {
            "states": sample.states,
            "scores": sample.scores,
            "known": sample.answers,
        }
        inputs |= {"parents": sample.parents} if labels else {}
        export_module(
            module, {key: array[None] for key, array in inputs.items()}, graph_path(folder, name)
        )
        added[name] = HeadDescription("completion", labels)
    replace(manifest, heads={**manifest.heads, **added}).write(folder)


def _all(examples: Sequence[_Example], random: Random) -> Sequence[_Example]:
    return examples


def _examples(
    job: Job, heads: dict[str, Task], network: Network, side: str, progress: Progress
) -> dict[str, list[_Example]]:
    taught = [
        (
            item.sentence,
            {head: getattr(task, side)[n][row].get(head) for head, task in heads.items()},
        )
        for n, dataset in enumerate(job.datasets)
        for row, item in enumerate(getattr(dataset, side))
        if 2 < len(item.sentence.words) <= _LONGEST and dataset.share >= 1
    ]
    taught = sorted(
        (pair for pair in taught if any(pair[1].values())), key=lambda x: len(x[0].words)
    )
    found: dict[str, list[_Example]] = {head: [] for head in heads}
    for some in progress.chunks("Finding the parser's mistakes", taught):
        scored = network.score([network.vocabulary.cut(sentence.words) for sentence, _ in some])
        for (sentence, targets), scores in zip(some, scored, strict=True):
            for head, target in targets.items():
                if target and (example := _example(head, target, scores, sentence)):
                    found[head].append(example)
    return found


def _example(head: str, target: Target, scores: Scores, sentence: Sentence) -> _Example | None:
    parents = [parent for parent in target.parents or () if parent is not None]
    if len(parents) < len(sentence.words):
        return None
    if head in _ARCS:
        rows, answers = _ARCS[head](scores, sentence), parents
    else:
        labels, rows = scores.arc_labels(head, parents)
        answers = [labels.index(x) if x in labels else OPEN for x in target.labels or ()]
    if OPEN in answers or np.exp(rows[range(len(rows)), answers]).min() > _DOUBTFUL:
        return None
    return _Example(
        scores.states.copy(), rows.astype(np.float32), np.array(answers), np.array(parents)
    )


def _losses(name: str, module: nn.Module, batch: Sequence[_Example]) -> Iterator[Loss]:
    """Give a random part of the answers, mostly corrections, and score the others."""
    answers = padded([each.answers for each in batch], OPEN)
    scores = padded([each.scores for each in batch], int(_FAINTEST))
    chance = torch.where(scores.argmax(-1) == answers, _RIGHT_GIVEN, _WRONG_GIVEN)
    given = torch.rand(answers.shape) < chance
    inputs = [padded([each.states for each in batch]), scores, answers.masked_fill(~given, OPEN)]
    if isinstance(module, LabelCompleter):
        inputs.append(padded([each.parents for each in batch], OPEN))
    asked = answers.masked_fill(given, OPEN).flatten()
    loss = cross_entropy(module(*inputs).flatten(0, 1), asked, ignore_index=OPEN, reduction="sum")
    yield Loss(name, loss, int((asked != OPEN).sum()))
