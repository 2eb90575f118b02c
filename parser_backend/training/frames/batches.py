"""Examples side by side, in few distinct shapes.

In bf16, torch compiles kernels for each new shape, which takes about as long as the batch itself.
So lengths are rounded up, and a few of a batch's targets sit out to leave a round number.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from parser_backend.layers.frames.prediction.parser import ELEMENTS
from parser_backend.model.semantic.heads import Arrays
from parser_backend.training.frames.examples import Example
from parser_backend.training.semantic.batching import padded, stacked

Tensors = dict[str, Tensor]

_BY_WORD = {"bags", "paths", "gaps", "rises", "falls"}
_ROLE_STEP = 32


def words_of(batch: Sequence[Example]) -> Tensors:
    """The inputs of the context network."""
    length, words = max(map(len, batch)), stacked([example.words for example in batch])
    return {name: _rounded_up(tensor, length, axis=1) for name, tensor in words.items()}


def lessons_of(head: str, batch: Sequence[Example], context: Tensor) -> tuple[Tensors, Tensors]:
    """A head's inputs and answers, with a row for each target."""
    numbers = [number for number, example in enumerate(batch) if head in example.lessons]
    lessons = [batch[number].lessons[head] for number in numbers]
    rows = padded([np.ones(len(lesson.inputs["sources"])) for lesson in lessons]).nonzero()
    owners, targets = rows[torch.randperm(len(rows))[: _round_number(len(rows))]].T

    def joined(arrays: Sequence[Arrays]) -> Tensors:
        return {name: tensor[owners, targets] for name, tensor in stacked(arrays).items()}

    inputs = {"context": context, "owners": torch.tensor(numbers)[owners]}
    inputs |= joined([lesson.inputs for lesson in lessons])
    inputs |= {name: _rounded_up(inputs[name], context.shape[1]) for name in _BY_WORD & set(inputs)}
    answers = joined([lesson.answers for lesson in lessons])
    if head == ELEMENTS:
        inputs |= stacked([example.spans for example in batch])
        inputs |= {name: _rounded_up(inputs[name], _ROLE_STEP) for name in ("roles", "offered")}
        answers = {name: _rounded_up(x, inputs["shapes"].shape[1]) for name, x in answers.items()}
    return inputs, answers


def _round_number(count: int) -> int:
    """The greatest up to `count` that has three significant bits.

    >>> [_round_number(count) for count in (5, 9, 100, 127)]
    [5, 8, 96, 112]
    """
    spare = max(count.bit_length() - 3, 0)
    return count >> spare << spare


def _rounded_up(tensor: Tensor, step: int, axis: int = -1) -> Tensor:
    """Padded with zeros to a multiple of `step`."""
    later_axes = tensor.ndim - 1 - axis % tensor.ndim
    return pad(tensor, (0, 0) * later_axes + (0, -tensor.shape[axis] % step))
