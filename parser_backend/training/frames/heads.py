"""All that is trained, with what it loses on a batch of examples, and its export."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, nll_loss

from parser_backend.layers.frames.prediction.lexicon import UNLISTED, Repertoire
from parser_backend.layers.frames.prediction.parser import ELEMENTS, SENSES, TARGETS
from parser_backend.model.manifest import graph_path
from parser_backend.training.frames import network
from parser_backend.training.frames.batches import Tensors, lessons_of, words_of
from parser_backend.training.frames.examples import Example
from parser_backend.training.frames.extending import TunedVectors
from parser_backend.training.frames.meanings import Meanings, describe_entries, describe_roles
from parser_backend.training.semantic.batching import IGNORED
from parser_backend.training.semantic.export import export_head
from parser_backend.training.semantic.reader import WordReader

_ALL_FRAMES_WEIGHT = 0.3
"""Of choosing among all frames, which serves words that the lexicon lacks."""


class FrameHeads(nn.Module):
    def __init__(
        self,
        reader: WordReader,
        repertoire: Repertoire,
        examples: Sequence[Example],
        tuned: tuple[TunedVectors, TunedVectors] | None = None,
    ) -> None:
        """Without `tuned` vectors of entries and roles, those are made from their definitions."""
        super().__init__()
        settings, vectors = reader.settings, reader.vectors
        self.context = reader.context
        self.scorers = nn.ModuleDict(
            {
                TARGETS: network.TargetScorer(settings),
                SENSES: network.SenseScorer(vectors.width, settings),
                ELEMENTS: network.ElementScorer(reader.labels, settings),
            }
        )
        tables: Sequence[Meanings | TunedVectors] = tuned or _meanings(reader, repertoire, examples)
        self.entries, self.roles = tables
        self.frames = torch.tensor(repertoire.frames)

    def losses(self, batch: Sequence[Example]) -> Tensors:
        """Each part of the loss, summed over the batch."""
        context = self.context(**words_of(batch))
        losses: Tensors = {}
        judges = {TARGETS: self._targets, SENSES: self._senses, ELEMENTS: self._elements}
        for head, judge in judges.items():
            if any(head in example.lessons for example in batch):
                losses |= judge(*lessons_of(head, batch, context))
        return losses

    def export(self, examples: Sequence[Example], folder: Path) -> None:
        """The scorers that had lessons. At run time, their vectors come from finished tables."""
        self.eval()
        for head, scorer in self.scorers.items():
            sample = next((example for example in examples if head in example.lessons), None)
            if sample is None:
                continue
            inputs, _ = lessons_of(head, [sample], self.context(**words_of([sample])))
            arrays = {name: x.detach().numpy() for name, x in self._with_vectors(inputs).items()}
            export_head(scorer, arrays, graph_path(folder, head))

    def target_chances(self, example: Example) -> NDArray[np.float32]:
        """How likely each of an example's possible targets is to be one."""
        inputs = {k: torch.from_numpy(v) for k, v in example.lessons[TARGETS].inputs.items()}
        inputs["owners"] = torch.zeros_like(inputs["sources"])
        with torch.no_grad():
            odds = self.scorers[TARGETS](self.context(**words_of([example])), **inputs)
        return np.asarray(odds.sigmoid())

    def _with_vectors(self, inputs: Tensors) -> Tensors:
        meanings = {"entries": self.entries, "roles": self.roles}
        return {name: meanings[name](x) if name in meanings else x for name, x in inputs.items()}

    def _in_fp32(self, head: str, inputs: Tensors) -> Any:
        """For small heads, bf16 saves less than it costs to compile kernels for their shapes."""
        with torch.autocast("cpu", enabled=False):
            return self.scorers[head](**inputs)

    def _targets(self, inputs: Tensors, answers: Tensors) -> Tensors:
        odds = self._in_fp32(TARGETS, inputs)
        return {
            "targets": binary_cross_entropy_with_logits(odds, answers["marked"], reduction="sum")
        }

    def _senses(self, inputs: Tensors, answers: Tensors) -> Tensors:
        listed, queries = self._in_fp32(SENSES, self._with_vectors(inputs))
        listed = listed.masked_fill(inputs["entries"] == UNLISTED, network.IMPOSSIBLE)
        frames = (queries @ self.entries(self.frames).T).float()
        return {
            "senses": cross_entropy(listed, answers["listed"], reduction="sum"),
            "frames": cross_entropy(frames, answers["frames"], reduction="sum")
            * _ALL_FRAMES_WEIGHT,
        }

    def _elements(self, inputs: Tensors, answers: Tensors) -> Tensors:
        odds, chosen, roles, pieces = self.scorers[ELEMENTS](**self._with_vectors(inputs))
        possible = odds > network.IMPOSSIBLE
        filled = ((answers["roles"] != 0) & possible).float()
        role = answers["roles"].long().masked_fill(~possible, IGNORED).gather(1, chosen)
        piece = answers["pieces"].long().gather(1, chosen).masked_fill(role <= 0, IGNORED)
        return {
            "spans": binary_cross_entropy_with_logits(odds, filled, reduction="sum") / 2,
            "roles": nll_loss(roles.flatten(0, 1), role.flatten(), reduction="sum"),
            "pieces": nll_loss(pieces.flatten(0, 1), piece.flatten(), reduction="sum"),
        }


def _meanings(
    reader: WordReader, repertoire: Repertoire, examples: Sequence[Example]
) -> tuple[Meanings, Meanings]:
    settings, vectors = reader.settings, reader.vectors
    entries, roles = _seen(examples)
    entry_width, role_width = network.entry_width(settings), network.role_width(settings)
    return (
        Meanings(*describe_entries(repertoire, vectors), entries, entry_width, settings.dropout),
        Meanings(*describe_roles(repertoire, vectors), roles, role_width, settings.dropout),
    )


def _seen(examples: Sequence[Example]) -> tuple[list[int], list[int]]:
    """The numbers of the entries that are evoked, and of the roles that are filled."""
    entries, roles = [], []
    for lesson in (each.lessons[ELEMENTS] for each in examples if ELEMENTS in each.lessons):
        rows, spans = np.nonzero(lesson.answers["roles"] > 0)
        entries += lesson.inputs["entries"].tolist()
        roles += lesson.inputs["roles"][rows, lesson.answers["roles"][rows, spans] - 1].tolist()
    return entries, roles
