"""The training loop of a layer's heads. It takes minutes, and so keeps no checkpoints."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from random import Random

import torch
from torch import Tensor, nn

from parser_backend.training.semantic.batching import Example, batches
from parser_backend.training.semantic.job import Job

logger = logging.getLogger(__name__)


def fit(
    heads: nn.Module,
    draw: Callable[[Random], Iterable[Example]],
    losses: Callable[[Sequence[Example]], Mapping[str, Tensor]],
    job: Job,
) -> None:
    """Train on a new draw of examples each epoch, until the epochs or the minutes are used up.

    `losses` gives each part of the loss by name, summed over a batch.
    """
    settings, random, started = job.settings, Random(job.seed), time.monotonic()
    optimiser = torch.optim.AdamW(
        heads.parameters(), betas=(0.9, 0.98), weight_decay=0.05, fused=True
    )
    heads.train()
    for epoch in count():
        totals: dict[str, float] = defaultdict(float)
        groups = batches(draw(random), settings.batch_words, random)
        for number, batch in enumerate(groups):
            by_epochs = (epoch + (number + 0.5) / len(groups)) / settings.epochs
            progress = max(by_epochs, (time.monotonic() - started) / 60 / settings.minutes)
            if progress >= 1:
                heads.eval()
                return
            factor = min(progress / settings.warm_up, 1 - progress)
            optimiser.param_groups[0]["lr"] = settings.rate * factor
            parts = losses(batch)
            torch.autograd.backward(torch.stack(list(parts.values())).sum() / settings.batch_words)
            nn.utils.clip_grad_norm_(heads.parameters(), 2.0, foreach=True)
            optimiser.step()
            optimiser.zero_grad()
            for name, loss in parts.items():
                totals[name] += loss.item()
        words = sum(len(example) for batch in groups for example in batch)
        report = ", ".join(f"{name} {total / words:.3f}" for name, total in totals.items())
        minutes = (time.monotonic() - started) / 60
        logger.info("Epoch %d, %.1f min. Loss per word: %s", epoch + 1, minutes, report)
