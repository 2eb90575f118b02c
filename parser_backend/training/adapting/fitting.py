"""The training loop of an adaptation. It can be stopped at any time, and goes on where it was."""

import hashlib
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Generic, NamedTuple

import torch
from torch import Tensor, nn

from parser_backend.problem import InputError
from parser_backend.training import checkpoints
from parser_backend.training.adapting.progress import Point, Progress
from parser_backend.training.semantic.batching import Example, batches

_WARM_UP = 0.06
_POINTS, _STEPS_PER_POINT = 10, 10
"""A short run has fewer points, since measuring one costs as much as several steps."""
_MEASURED_SIZE = 1500
"""How many words or pieces of each side a point of the learning curve is measured on."""
_SECONDS_BETWEEN_CHECKPOINTS = 30


class Loss(NamedTuple):
    """Summed over some words. One that is of no layer is left out of the learning curve."""

    layer: str
    total: Tensor
    words: int


class Pace(NamedTuple):
    """A small corpus gets more than `epochs`, and a large one fewer, to keep within `steps`."""

    batch_size: int
    epochs: int
    steps: tuple[int, int]

    def epochs_for(self, steps_per_epoch: int) -> int:
        """
        >>> [Pace(256, 10, (200, 4000)).epochs_for(steps) for steps in (1, 50, 1000, 9000)]
        [200, 10, 4, 2]
        """
        least, most = (math.ceil(steps / steps_per_epoch) for steps in self.steps)
        return max(2, least, min(self.epochs, most))


class Rate(NamedTuple):
    """How fast some weights may move."""

    peak: float
    pull: float = 0.0
    """Draws them back to where they started, so that only lasting evidence moves them."""
    noise: float = 1e-8
    """Adam's epsilon. A gradient below it moves a weight less, and not at the full rate."""


@dataclass(frozen=True)
class Course(Generic[Example]):
    title: str
    rates: Mapping[nn.Module, Rate]
    pace: Pace
    train: Sequence[Example]
    dev: Sequence[Example]
    losses: Callable[[Sequence[Example]], Iterable[Loss]]


class Fitting(Generic[Example]):
    """Each step has a seed of its own, so a resumed run ends just as an unbroken one does."""

    def __init__(self, course: Course[Example], checkpoint: Path, progress: Progress) -> None:
        self._course = course
        self._checkpoint = checkpoint
        self._progress = progress
        self._modules = nn.ModuleList(course.rates)
        self._rates = list(course.rates.values())
        self._groups = [
            [each for each in module.parameters() if each.requires_grad] for module in course.rates
        ]
        self._weights = [weight for group in self._groups for weight in group]
        self._starts = [[weight.detach().clone() for weight in group] for group in self._groups]
        pairs = zip(self._groups, self._rates, strict=True)
        groups = [{"params": group, "eps": rate.noise} for group, rate in pairs]
        self._optimiser = torch.optim.Adam(groups, betas=(0.9, 0.98), fused=True)
        self._done = 0

    def run(self, epochs: int | None) -> None:
        course = self._course
        steps = self._epoch(0)
        for epoch in range(1, epochs or course.pace.epochs_for(len(steps))):
            steps += self._epoch(epoch)
        signature = self._signature(len(steps))
        self._resume(signature)
        points = min(_POINTS, math.ceil(len(steps) / _STEPS_PER_POINT))
        marks = {len(steps) * point // points for point in range(points)}
        saved_at = time.monotonic()
        while self._done < len(steps):
            try:
                self._progress.tell(f"Learning {course.title}", self._done / len(steps))
            except BaseException:
                self._save(signature)
                raise
            if self._done in marks:
                self._measure(self._done / len(steps))
            self._step(steps[self._done], (self._done + 0.5) / len(steps))
            self._done += 1
            if time.monotonic() - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
                self._save(signature)
                saved_at = time.monotonic()
        self._save(signature)
        self._measure(1.0)

    def _epoch(self, number: int) -> list[list[Example]]:
        return batches(self._course.train, self._course.pace.batch_size, Random(number))

    def _step(self, batch: Sequence[Example], share: float) -> None:
        torch.default_generator.manual_seed(self._done)
        self._modules.train()
        loss = torch.stack([each.total for each in self._course.losses(batch)]).sum()
        if not loss.isfinite():
            raise InputError(
                f"learning {self._course.title} went astray: the loss is {loss.item()}"
            )
        torch.autograd.backward(loss / self._course.pace.batch_size)
        nn.utils.clip_grad_norm_(self._weights, 1.0, foreach=True)
        factor = min(share / _WARM_UP, 1 - share)
        for rate, group in zip(self._rates, self._optimiser.param_groups, strict=True):
            group["lr"] = factor * rate.peak
        self._optimiser.step()
        self._optimiser.zero_grad()
        for rate, weights, starts in zip(self._rates, self._groups, self._starts, strict=True):
            for weight, start in zip(weights, starts, strict=True) if rate.pull else ():
                weight.data.lerp_(start, factor * rate.peak * rate.pull)

    def _measure(self, share: float) -> None:
        self._modules.eval()
        training, held_out = map(self._losses_per_word, (self._course.train, self._course.dev))
        for layer, loss in training.items():
            self._progress.watcher.measure(layer, Point(share, loss, held_out.get(layer)))

    def _losses_per_word(self, examples: Sequence[Example]) -> dict[str, float]:
        count = math.ceil(_MEASURED_SIZE * len(examples) / max(sum(map(len, examples)), 1))
        sample = Random(0).sample(examples, min(count, len(examples)))
        totals: dict[str, float] = {}
        words: Counter[str] = Counter()
        torch.default_generator.manual_seed(0)
        with torch.no_grad():
            for batch in batches(sample, self._course.pace.batch_size, Random(0)):
                for loss in self._course.losses(batch):
                    totals[loss.layer] = totals.get(loss.layer, 0.0) + loss.total.item()
                    words[loss.layer] += loss.words
        return {layer: total / words[layer] for layer, total in totals.items() if layer}

    def _signature(self, steps: int) -> str:
        """Tells a checkpoint of this run from one that started from other weights."""
        digest = hashlib.sha256(str(steps).encode())
        for weight in self._weights:
            digest.update(weight.detach().numpy().tobytes())
        return digest.hexdigest()

    def _save(self, signature: str) -> None:
        weights, optimiser = [each.data for each in self._weights], self._optimiser.state_dict()
        state = {"signature": signature, "weights": weights, "optimiser": optimiser}
        checkpoints.save({**state, "done": self._done}, self._checkpoint)

    def _resume(self, signature: str) -> None:
        if not self._checkpoint.exists():
            return
        try:
            saved = torch.load(self._checkpoint, weights_only=True)
            fault = None if saved["signature"] == signature else "was made for other weights"
        except Exception:  # Unpickling a damaged file can raise anything.
            fault = "is damaged"
        if fault:
            title = self._course.title
            self._progress.watcher.note(f"The checkpoint of {title} {fault}, so that began anew.")
            return
        for weight, value in zip(self._weights, saved["weights"], strict=True):
            weight.data.copy_(value)
        self._optimiser.load_state_dict(saved["optimiser"])
        self._done = saved["done"]
