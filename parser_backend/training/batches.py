"""Examples grouped into batches of similar length, and the loss on a batch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from parser_backend.model.pieces import Pieces, encoder_inputs
from parser_backend.training.answers import NO_ANSWER, pose
from parser_backend.training.data.example import Example
from parser_backend.training.network import TrainableNetwork

_IMPOSSIBLE = -1e4


@dataclass(frozen=True)
class Batch:
    """Examples, each with its pieces."""

    examples: Sequence[Example]
    pieces: Sequence[Pieces]


def make_batches(
    network: TrainableNetwork, examples: Sequence[Example], size: int, random: Random
) -> list[Batch]:
    """Batches of about `size` pieces, in random order. Examples must fit the window."""
    vocabulary = network.vocabulary
    cut = [(each, vocabulary.join(vocabulary.cut(each.forms, each.glued))) for each in examples]
    cut = [pair for pair in cut if len(pair[1].ids) <= network.manifest.window + 2]
    # The jitter gives an example other neighbours in each epoch.
    cut.sort(key=lambda pair: len(pair[1].ids) + random.random())
    batches = list(_fill(cut, size))
    random.shuffle(batches)
    return batches


def _fill(cut: Sequence[tuple[Example, Pieces]], size: int) -> Iterator[Batch]:
    start = 0
    for stop, (_, pieces) in enumerate(cut, 1):
        if (stop - start) * len(pieces.ids) >= size or stop == len(cut):
            yield Batch(*zip(*cut[start:stop], strict=True))
            start = stop


class Objective:
    """Scores a network's heads against the targets of a batch."""

    def __init__(self, network: TrainableNetwork, masking: float) -> None:
        self._network = network
        self._masking = masking
        tokenizer = network.vocabulary.tokenizer
        self._mask = tokenizer.token_to_id("[MASK]") or tokenizer.token_to_id("<mask>") or 0
        self._columns = {
            name: {label: column for column, label in enumerate(head.labels)}
            for name, head in network.manifest.heads.items()
        }

    def loss(self, batch: Batch) -> Tensor:
        """The cross-entropy, summed over words and heads."""
        losses = []
        for _, scores, answers, weights in self._attempts(batch):
            each = cross_entropy(scores.flatten(0, -2), answers.flatten(), reduction="none")
            losses.append((each.view_as(answers).flatten(1).sum(1) * weights).sum())
        return torch.stack(losses).sum()

    def hits(self, batch: Batch) -> Iterator[tuple[str, int, int]]:
        """For each head: its name, how often its first choice is right, and out of how many.

        Of the many arcs of a graph and spans, only those count that are there or are chosen.
        """
        for name, scores, answers, _ in self._attempts(batch):
            choices, asked = scores.argmax(-1), answers != NO_ANSWER
            if self._network.manifest.heads[name].kind in ("graph_arcs", "span_labels"):
                asked &= choices + answers > 0
            yield name, int((asked & (choices == answers)).sum()), int(asked.sum())

    def _attempts(self, batch: Batch) -> Iterator[tuple[str, Tensor, Tensor, Tensor]]:
        states = self._network.encoder(**self._inputs(batch))
        for name, head in self._network.heads.items():
            rows = [row for row, each in enumerate(batch.examples) if name in each.targets]
            if not rows:
                continue
            targets = [batch.examples[row].targets[name] for row in rows]
            lengths = [len(batch.examples[row].forms) for row in rows]
            questions = pose(targets, lengths, self._columns[name])
            answers, *places = map(torch.from_numpy, (questions.answers, *questions.inputs))
            scores = head(states[rows, : max(lengths) + 1], *places).float()
            if targets[0].kind == "arcs":
                padding = torch.nn.functional.pad(answers == NO_ANSWER, (1, 0))
                scores = scores.masked_fill(padding[:, None, :], _IMPOSSIBLE)
            yield name, scores, answers, torch.tensor([target.weight for target in targets])

    def _inputs(self, batch: Batch) -> dict[str, Tensor]:
        arrays = encoder_inputs(batch.pieces)
        inputs = {name: torch.from_numpy(array) for name, array in arrays.items()}
        if self._network.training:
            hidden = torch.rand(inputs["pieces"].shape) < self._masking
            hidden[:, 0] = False
            inputs["pieces"] = inputs["pieces"].masked_fill(hidden, self._mask)
        return inputs
