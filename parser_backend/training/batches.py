"""Examples grouped into batches of similar length, and their states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import torch
from torch import Tensor

from parser_backend.model.pieces import Pieces, encoder_inputs
from parser_backend.training.data.example import Example
from parser_backend.training.network import Encoder, TrainableNetwork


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


def encode(encoder: Encoder, pieces: Sequence[Pieces], mask: int, masking: float) -> Tensor:
    """States by sentence and word. In training, a share of the pieces is hidden behind `mask`."""
    inputs = {name: torch.from_numpy(array) for name, array in encoder_inputs(pieces).items()}
    if encoder.training:
        hidden = torch.rand(inputs["pieces"].shape) < masking
        hidden[:, 0] = False
        inputs["pieces"] = inputs["pieces"].masked_fill(hidden, mask)
    states: Tensor = encoder(**inputs)
    return states
