"""The training loop, which can be stopped at any time and resumed from its checkpoint."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from random import Random

import torch

from parser_backend.problem import InputError
from parser_backend.training import checkpoints
from parser_backend.training.batches import Batch, encode, make_batches
from parser_backend.training.data.example import Example
from parser_backend.training.network import TrainableNetwork, fast_arithmetic
from parser_backend.training.objective import Objective
from parser_backend.training.recipe import Schedule

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_CHECKPOINTS = 120


@dataclass
class Position:
    """How far a run has come."""

    epoch: int = 0
    batch: int = 0
    seconds: float = 0.0


class Trainer:
    """Fits a network to examples that are drawn anew for each epoch."""

    def __init__(self, network: TrainableNetwork, schedule: Schedule, checkpoint: Path) -> None:
        self.position = Position()
        self._network = network
        self._schedule = schedule
        self._checkpoint = checkpoint
        self._objective = Objective(network.head_modules)
        groups = [{"params": part.parameters()} for part in (network.encoder, network.head_modules)]
        self._optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)

    def resume(self) -> None:
        """Go on from the checkpoint."""
        try:
            saved = torch.load(self._checkpoint, weights_only=True)
            if saved["heads"] != asdict(self._network.manifest)["heads"]:
                raise ValueError("it was made with other labels")
            self._network.load_state_dict(saved["network"])
        except Exception as error:  # Unpickling a damaged file can raise anything.
            raise InputError(f"{self._checkpoint} cannot be resumed: {error}") from error
        self._optimiser.load_state_dict(saved["optimiser"])
        self.position = Position(**saved["position"])

    def fit(
        self, draw: Callable[[Random], Sequence[Example]], dev: Sequence[Example], seed: int
    ) -> None:
        """Train until the schedule's epochs or minutes are used up."""
        while self._progress(0.0) < 1:
            random = Random(f"{seed} {self.position.epoch}")
            self._run_epoch(self._batches(draw(random), random))
            self._save()
            scores = ", ".join(f"{name} {share:.2%}" for name, share in self.accuracy(dev).items())
            minutes = self.position.seconds / 60
            logger.info("Epoch %d, %.1f min. On dev: %s", self.position.epoch, minutes, scores)

    def accuracy(self, examples: Sequence[Example]) -> dict[str, float]:
        """How often each head's first choice is right, before any decoding."""
        right: Counter[str] = Counter()
        asked: Counter[str] = Counter()
        self._network.eval()
        with torch.no_grad(), fast_arithmetic():
            for batch in self._batches(examples, Random(0)):
                for name, hits, total in self._objective.hits(self._encode(batch), batch.examples):
                    right[name] += hits
                    asked[name] += total
        return {name: right[name] / total for name, total in sorted(asked.items()) if total}

    def _batches(self, examples: Sequence[Example], random: Random) -> list[Batch]:
        return make_batches(self._network, examples, self._schedule.batch_pieces, random)

    def _encode(self, batch: Batch) -> torch.Tensor:
        encoder, mask = self._network.encoder, self._network.vocabulary.mask
        return encode(encoder, batch.pieces, mask, self._schedule.masking)

    def _run_epoch(self, batches: Sequence[Batch]) -> None:
        position = self.position
        saved_at = position.seconds
        self._network.train()
        while position.batch < len(batches):
            progress = self._progress(position.batch / len(batches))
            if progress >= 1:
                break
            started = time.monotonic()
            self._step(batches[position.batch], progress)
            position.batch += 1
            position.seconds += time.monotonic() - started
            if position.seconds - saved_at > _SECONDS_BETWEEN_CHECKPOINTS:
                self._save()
                saved_at = position.seconds
                logger.info(
                    "%.0f%% done, batch %d/%d", 100 * progress, position.batch, len(batches)
                )
        position.epoch, position.batch = position.epoch + 1, 0

    def _progress(self, share_of_epoch: float) -> float:
        by_epochs = (self.position.epoch + share_of_epoch) / self._schedule.epochs
        return max(by_epochs, self.position.seconds / 60 / self._schedule.minutes)

    def _step(self, batch: Batch, progress: float) -> None:
        schedule = self._schedule
        factor = min(progress / schedule.warm_up, 1 - progress)
        encoder, heads = self._optimiser.param_groups
        encoder["lr"], heads["lr"] = factor * schedule.encoder_rate, factor * schedule.head_rate
        with fast_arithmetic():
            losses = self._objective.losses(self._encode(batch), batch.examples)
        torch.autograd.backward(torch.stack(list(losses.values())).sum() / schedule.batch_pieces)
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 1.0, foreach=True)
        self._optimiser.step()
        self._optimiser.zero_grad()

    def _save(self) -> None:
        state = {
            "heads": asdict(self._network.manifest)["heads"],
            "network": self._network.state_dict(),
            "optimiser": self._optimiser.state_dict(),
            "position": asdict(self.position),
        }
        checkpoints.save(state, self._checkpoint)
