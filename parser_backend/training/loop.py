"""The training loop, for every task. It can be stopped at any time, and goes on where it was."""

import hashlib
import math
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parser_backend.problem import InputError
from parser_backend.training.devices import best_device, making_tensors_on
from parser_backend.training.progress import Point, Progress
from parser_backend.training.recipe import Schedule

AnyExample = TypeVar("AnyExample", bound=Sized)
"""A task's own kind of example. Its length is what it takes up of a batch."""

_POINTS, _STEPS_PER_POINT = 10, 10
"""A short run has fewer points on its learning curve, since each costs several steps."""
_MEASURED_SIZE = 1500
"""How many words or pieces of each side a point is measured on, at least."""
_SECONDS_BETWEEN_CHECKPOINTS = 30
_LEAST_NOVELTY = 3
"""How often a new label must occur to be worth a higher rate."""


class Loss(NamedTuple):
    """A loss, summed over some words. One without a layer is left out of the learning curve."""

    layer: str
    total: Tensor
    words: int


class Rate(NamedTuple):
    """The learning rate of some weights."""

    peak: float
    pull: float = 0.0
    """The strength of a decay towards the starting weights."""
    noise: float = 1e-8
    """Adam's epsilon. A gradient below it moves a weight less than the full rate."""


class Rates(NamedTuple):
    """The rates of trained weights, which are mostly right and would lose by fitting each error."""

    usual: Rate
    with_new_labels: Rate

    def suiting(self, new_labels: Iterable[Hashable]) -> Rate:
        """
        >>> [Rates(Rate(1), Rate(2)).suiting(labels).peak for labels in ("", "abab", "aaa")]
        [1, 1, 2]
        """
        novelty = max(Counter(new_labels).values(), default=0)
        return self.with_new_labels if novelty >= _LEAST_NOVELTY else self.usual


FOR_PARSER_HEADS = Rates(Rate(1e-3, pull=20, noise=2e-3), Rate(1e-3, pull=5))
FOR_OWN_HEADS = Rates(Rate(5e-4, pull=10, noise=1e-3), Rate(1e-3, pull=2))
"""For the heads that a layer has in a folder of its own."""


@dataclass(frozen=True)
class Run(Generic[AnyExample]):
    """Some weights, and what they are to learn.

    `draw` gives one epoch's examples. `losses` makes tensors with `torch.as_tensor` or `padded`,
    which put them on the device that trains.
    """

    title: str
    rates: Mapping[nn.Module, Rate]
    schedule: Schedule
    draw: Callable[[Random], Sequence[AnyExample]]
    dev: Sequence[AnyExample]
    losses: Callable[[Sequence[AnyExample]], Iterable[Loss]]


class Trainer(Generic[AnyExample]):
    """Fits a run. Each step has its own seed, so a resumed run ends as an unbroken one does."""

    def __init__(
        self, run: Run[AnyExample], checkpoint: Path, progress: Progress, seed: int = 0
    ) -> None:
        self._run, self._checkpoint, self._progress, self._seed = run, checkpoint, progress, seed
        self._device = best_device()
        self._modules = nn.ModuleList(run.rates).to(self._device)
        self._rates = list(run.rates.values())
        self._groups = [
            [each for each in module.parameters() if each.requires_grad] for module in run.rates
        ]
        self._weights = [weight for group in self._groups for weight in group]
        pairs = list(zip(self._groups, self._rates, strict=True))
        self._starts = [[w.detach().clone() for w in group if rate.pull] for group, rate in pairs]
        self._optimiser = torch.optim.AdamW(
            [{"params": group, "eps": rate.noise} for group, rate in pairs],
            betas=(0.9, 0.98),
            weight_decay=run.schedule.weight_decay,
            fused=True,
        )
        self._done = 0

    def fit(self) -> None:
        """Train to the end of the schedule, and leave the modules on the CPU, ready to export."""
        first = self._epoch(0)
        steps = self._run.schedule.total_steps(len(first))
        signature = self._signature(steps)
        self._resume(signature)
        points = min(_POINTS, math.ceil(steps / _STEPS_PER_POINT))
        marks = {steps * point // points for point in range(points)}
        seen = [example for batch in first for example in batch]
        saved_at = time.monotonic()
        for batch in islice(self._batches(first), self._done, steps):
            try:
                self._progress.tell(f"Learning {self._run.title}", self._done / steps)
            except BaseException:
                self._save(signature)
                raise
            if self._done in marks:
                self._measure(self._done / steps, seen, steps)
            self._step(batch, (self._done + 0.5) / steps)
            self._done += 1
            if time.monotonic() - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
                self._save(signature)
                saved_at = time.monotonic()
        self._save(signature)
        self._measure(1.0, seen, steps)
        self._modules.cpu()

    def _epoch(self, number: int) -> list[list[AnyExample]]:
        random = Random(f"{self._seed} {number}")
        found = batches(self._run.draw(random), self._run.schedule.batch_size, random)
        if not found:
            raise InputError(f"there are no examples to learn {self._run.title} from")
        return found

    def _batches(self, first: list[list[AnyExample]]) -> Iterator[list[AnyExample]]:
        yield from first
        for number in count(1):
            yield from self._epoch(number)

    def _losses(self, batch: Sequence[AnyExample]) -> list[Loss]:
        with making_tensors_on(self._device):
            return list(self._run.losses(batch))

    def _step(self, batch: Sequence[AnyExample], share: float) -> None:
        schedule = self._run.schedule
        _seed_step(self._seed + self._done, self._device)
        self._modules.train()
        loss = torch.stack([each.total for each in self._losses(batch)]).sum()
        if not loss.isfinite():
            raise InputError(f"learning {self._run.title} went astray: the loss is {loss.item()}")
        torch.autograd.backward(loss / schedule.batch_size)
        nn.utils.clip_grad_norm_(self._weights, schedule.clip, foreach=self._device.type != "mps")
        factor = min(share / schedule.warm_up, 1 - share)
        for rate, group in zip(self._rates, self._optimiser.param_groups, strict=True):
            group["lr"] = factor * rate.peak
        self._optimiser.step()
        self._optimiser.zero_grad()
        for rate, weights, starts in zip(self._rates, self._groups, self._starts, strict=True):
            for weight, start in zip(weights, starts, strict=False):
                weight.data.lerp_(start, factor * rate.peak * rate.pull)

    def _measure(self, share: float, seen: Sequence[AnyExample], steps: int) -> None:
        self._modules.eval()
        # A long run can spare a two-hundredth of its words for a steadier curve.
        size = max(_MEASURED_SIZE, steps * self._run.schedule.batch_size // 200)
        training, held_out = (self._losses_per_word(side, size) for side in (seen, self._run.dev))
        for layer, loss in training.items():
            self._progress.watcher.measure(layer, Point(share, loss, held_out.get(layer)))

    def _losses_per_word(self, examples: Sequence[AnyExample], size: int) -> dict[str, float]:
        wanted = math.ceil(size * len(examples) / max(sum(map(len, examples)), 1))
        sample = Random(0).sample(examples, min(wanted, len(examples)))
        totals: dict[str, float] = {}
        words: Counter[str] = Counter()
        _seed_step(0, self._device)
        with torch.no_grad():
            for batch in batches(sample, self._run.schedule.batch_size, Random(0)):
                for loss in self._losses(batch):
                    totals[loss.layer] = totals.get(loss.layer, 0.0) + loss.total.item()
                    words[loss.layer] += loss.words
        return {layer: total / max(words[layer], 1) for layer, total in totals.items() if layer}

    def _signature(self, steps: int) -> str:
        """Tell a checkpoint of this run from one that started from other weights."""
        digest = hashlib.sha256(str(steps).encode())
        for weight in self._weights:
            digest.update(weight.detach().cpu().numpy().tobytes())
        return digest.hexdigest()

    def _save(self, signature: str) -> None:
        """Write the checkpoint aside first, so that an interruption never costs the last one."""
        weights, optimiser = [each.data for each in self._weights], self._optimiser.state_dict()
        state = {"signature": signature, "weights": weights, "optimiser": optimiser}
        unfinished = self._checkpoint.with_suffix(".part")
        unfinished.parent.mkdir(parents=True, exist_ok=True)
        torch.save({**state, "done": self._done}, unfinished)
        unfinished.replace(self._checkpoint)

    def _resume(self, signature: str) -> None:
        if not self._checkpoint.exists():
            return
        try:
            saved = torch.load(self._checkpoint, self._device, weights_only=True)
            fault = None if saved["signature"] == signature else "was made for other weights"
        except Exception:  # Unpickling a damaged file can raise anything.
            fault = "is damaged"
        if fault:
            title = self._run.title
            self._progress.watcher.note(f"The checkpoint of {title} {fault}, so that began anew.")
            return
        for weight, value in zip(self._weights, saved["weights"], strict=True):
            weight.data.copy_(value)
        self._optimiser.load_state_dict(saved["optimiser"])
        self._done = saved["done"]


def _seed_step(seed: int, device: torch.device) -> None:
    # Seeding every device records a stack trace each time, for those that are not there.
    (torch.default_generator if device.type == "cpu" else torch).manual_seed(seed)


def batches(examples: Iterable[AnyExample], size: int, random: Random) -> list[list[AnyExample]]:
    """Group examples of about one length, about `size` with their padding, in a random order."""
    groups: list[list[AnyExample]] = []
    for example in sorted(examples, key=lambda each: len(each) + random.random() * 2):
        if not groups or (len(groups[-1]) + 1) * len(example) > size:
            groups.append([])
        groups[-1].append(example)
    random.shuffle(groups)
    return groups


def padded(arrays: Sequence[NDArray[Any]], filler: int = 0) -> Tensor:
    """Stack arrays, each filled up to the longest along every axis.

    >>> padded([np.array([7]), np.array([8, 9])], filler=-1).tolist()
    [[7, -1], [8, 9]]
    """
    shape = map(max, zip(*(array.shape for array in arrays), strict=True))
    stack = np.full((len(arrays), *shape), filler, dtype=arrays[0].dtype)
    for number, array in enumerate(arrays):
        stack[number, ...][tuple(slice(size) for size in array.shape)] = array
    return torch.as_tensor(stack)


def stacked(inputs: Sequence[Mapping[str, NDArray[Any]]]) -> dict[str, Tensor]:
    """Join the inputs of several sentences into those of one batch, padded with zeros."""
    return {name: padded([arrays[name] for arrays in inputs]) for name in inputs[0]}
