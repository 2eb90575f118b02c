"""All that is trained, with its losses, its calibration and its export."""

import inspect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.optimize import minimize
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from parser_backend.decoding.arrays import Floats
from parser_backend.layers.frames.prediction.first_pass import LEAST_SHARE
from parser_backend.layers.frames.prediction.lexicon import Repertoire
from parser_backend.layers.frames.prediction.network import ELEMENTS, NULLS, SENSES, TARGETS, VOTES
from parser_backend.layers.frames.prediction.targets import SOURCES
from parser_backend.layers.frames.value import INVENTORIES
from parser_backend.model.manifest import graph_path, read_temperatures
from parser_backend.training.export import export_module
from parser_backend.training.loop import Loss, batches
from parser_backend.training.restoring import read_weights, restore
from parser_backend.training.tasks.context import IGNORED, WordReader
from parser_backend.training.tasks.frames import network
from parser_backend.training.tasks.frames.examples import Batch, Example, Tensors
from parser_backend.training.tasks.frames.vectors import DefinedVectors, TunedVectors

_ALL_FRAMES, _SPANS, _PIECES = "all frames", "spans", "pieces"
_WEIGHTS = {_ALL_FRAMES: 0.3, _SPANS: 0.5}
"""Choosing among all frames serves the words that the lexicon lacks."""
_VOTE_DROPOUT = 0.15
"""The encoder has seen the training sentences, so its votes are too good there to be leant on."""
_LEAST_CALIBRATED = 200
_MEASURED_AT_ONCE = 1000


class Decisions(NamedTuple):
    """Scores with a column for each choice and the right columns, or log odds and their truth."""

    scores: Tensor
    answers: Tensor
    votes: Tensor | None = None
    """The log probabilities of a second opinion, which calibration may give some weight."""

    def loss(self, weight: float = 1, vote_weight: float = 0) -> Tensor:
        scores = self.scores if weight == 1 else self.scores * weight
        if self.votes is not None and vote_weight:
            scores = scores + self.votes * vote_weight
        if self.answers.is_floating_point():
            return binary_cross_entropy_with_logits(scores, self.answers, reduction="sum")
        return cross_entropy(scores.flatten(0, -2), self.answers.flatten(), reduction="sum")


class FrameHeads(nn.Module):
    def __init__(
        self,
        reader: WordReader,
        repertoire: Repertoire,
        tables: Sequence[DefinedVectors | TunedVectors],
        dropout: float,
    ) -> None:
        """`tables` give the vectors of entries and of roles."""
        super().__init__()
        self.context, width = reader.context, reader.width
        self.scorers = nn.ModuleDict(
            {
                TARGETS: network.TargetScorer(width),
                SENSES: network.SenseScorer(reader.vectors.width, width, dropout),
                ELEMENTS: network.ElementScorer(reader.labels, width, dropout),
                NULLS: network.NullScorer(width, dropout),
            }
        )
        self.entries, self.roles = tables
        self.frames = nn.Buffer(torch.tensor(repertoire.frames))
        # By source, the weights of the sense scorer and of the votes, as a model was calibrated.
        self.sense_weights = nn.Buffer(torch.tensor([[1.0, 0.0]] * len(SOURCES)))

    def restore(self, folder: Path) -> None:
        """Load the scorers that a model has. Hints that its files lack stay as zeros."""
        known = read_temperatures(folder)
        for weights, source in zip(self.sense_weights, SOURCES, strict=True):
            weights[0] = 1 / known.get(f"{source}.{SENSES}", 1)
            weights[1] = 1 / known.get(f"{source}.{VOTES}", inf)
        for name, scorer in self.scorers.items():
            path = graph_path(folder, name)
            if name != NULLS or path.is_file():
                fresh = {
                    k: v.numpy() for k, v in scorer.state_dict().items() if k.startswith("hints.")
                }
                restore(scorer, path, fresh | read_weights(path))

    def losses(self, examples: Sequence[Example]) -> Iterator[Loss]:
        random = Random(int(torch.randint(2**31, ()))) if self.training else None
        parts = [
            _WEIGHTS.get(x, 1) * each.loss() for x, each in self._decisions(Batch(examples, random))
        ]
        yield Loss("frames", torch.stack(parts).sum(), sum(map(len, examples)))

    @torch.no_grad()
    def temperatures(self, dev: Sequence[Example]) -> dict[str, float]:
        """Fit a temperature for each inventory and scorer, where there are enough decisions."""
        self.eval()
        found = defaultdict(list)
        for inventory in INVENTORIES:
            own = [example for example in dev if example.source == inventory]
            for batch in batches(own, _MEASURED_AT_ONCE, Random(0)):
                for name, decisions in self._decisions(Batch(batch)):
                    if name in self.scorers:
                        found[inventory, name].append(decisions)
        return {
            f"{inventory}.{part}": temperature
            for (inventory, name), some in found.items()
            if sum(len(each.answers) for each in some) >= _LEAST_CALIBRATED
            for part, temperature in zip((name, VOTES), _best_temperatures(some), strict=False)
        }

    @torch.no_grad()
    def target_probabilities(self, example: Example) -> NDArray[np.float32]:
        """How likely each of an example's possible targets is to be one."""
        _, decisions = next(self.eval()._decisions(Batch([example])))
        return np.asarray(decisions.scores.sigmoid())

    @torch.no_grad()
    def export(self, examples: Sequence[Example], folder: Path) -> None:
        """Write the scorers that had examples. At run time, vectors come from finished tables."""
        self.eval()
        for name, scorer in self.scorers.items():
            batch = next((Batch([each]) for each in examples if name in each.rows), None)
            if batch and (rows := batch.rows(name)):
                inputs = self._with_vectors(rows[0]) | {"context": self.context(**batch.words())}
                arguments = inspect.signature(scorer.forward).parameters
                sample = {each: inputs[each].numpy() for each in arguments}
                export_module(scorer, sample, graph_path(folder, name))

    def _decisions(self, batch: Batch) -> Iterator[tuple[str, Decisions]]:
        context = self.context(**batch.words())
        stages = {TARGETS: self._targets, SENSES: self._senses}
        for name, decide in (stages | {ELEMENTS: self._elements, NULLS: self._nulls}).items():
            if rows := batch.rows(name):
                inputs = self._with_vectors(self._without_some_votes(rows[0]))
                yield from decide(inputs | {"context": context}, rows[1]).items()

    def _with_vectors(self, inputs: Tensors) -> Tensors:
        tables = {"entries": self.entries, "roles": self.roles}
        return {name: tables[name](x) if name in tables else x for name, x in inputs.items()}

    def _without_some_votes(self, inputs: Tensors) -> Tensors:
        if self.training:
            kept = torch.rand(len(inputs["owners"])) >= _VOTE_DROPOUT
            for name in inputs.keys() & {"votes", "openings", "scored"}:
                inputs[name] = inputs[name] * kept.view(-1, *[1] * (inputs[name].ndim - 1))
        return inputs

    def _targets(self, inputs: Tensors, answers: Tensors) -> dict[str, Decisions]:
        return {TARGETS: Decisions(self.scorers[TARGETS](**inputs), answers["marked"])}

    def _senses(self, inputs: Tensors, answers: Tensors) -> dict[str, Decisions]:
        listed, queries = self.scorers[SENSES](**inputs)
        votes = (inputs["votes"][..., 0] + LEAST_SHARE).log()
        weight, vote_weight = torch.split(self.sense_weights[inputs["sources"]], 1, dim=1)
        listed = listed * weight + votes * vote_weight
        padding = torch.arange(listed.shape[1]) >= answers["choices"][:, None]
        is_frame = answers["frames"] != IGNORED
        frames = queries[is_frame] @ self.entries(self.frames).T
        return {
            SENSES: Decisions(
                listed.masked_fill(padding, network.IMPOSSIBLE), answers["listed"], votes
            ),
            _ALL_FRAMES: Decisions(frames, answers["frames"][is_frame]),
        }

    def _elements(self, inputs: Tensors, answers: Tensors) -> dict[str, Decisions]:
        odds, chosen, roles, pieces = self.scorers[ELEMENTS](**inputs)
        possible = odds > network.IMPOSSIBLE
        role = (
            answers["fillings"].gather(1, chosen).masked_fill(~possible.gather(1, chosen), IGNORED)
        )
        piece = answers["pieces"].gather(1, chosen).masked_fill(role <= 0, IGNORED)
        return {
            _SPANS: Decisions(odds, ((answers["fillings"] != 0) & possible).float()),
            ELEMENTS: Decisions(roles, role),
            _PIECES: Decisions(pieces, piece),
        }

    def _nulls(self, inputs: Tensors, answers: Tensors) -> dict[str, Decisions]:
        is_open = inputs.pop("offered") & (inputs["given_roles"] == 0)
        del inputs["given_words"]
        kinds = answers["kinds"].masked_fill(~is_open, IGNORED)
        return {NULLS: Decisions(self.scorers[NULLS](**inputs), kinds)}


def _best_temperatures(decisions: Sequence[Decisions]) -> list[float]:
    """Fit the temperature of the scores, and that of the votes if there are any."""

    def loss(weights: Floats) -> float:
        return sum(each.loss(*weights.tolist()).item() for each in decisions)

    start = np.array([1.0] if decisions[0].votes is None else [0.5, 0.5])
    bounds = [(0.05, 2.0)] * len(start)
    best = minimize(
        loss, start, method="Nelder-Mead", bounds=bounds, options={"xatol": 0.005, "fatol": 0.1}
    )
    return [round(1 / weight, 2) for weight in best.x.tolist()]
