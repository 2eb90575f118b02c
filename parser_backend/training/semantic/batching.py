"""Examples side by side."""

from collections.abc import Iterable, Sequence, Sized
from random import Random
from typing import Any, TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parser_backend.model.semantic.heads import Arrays

IGNORED = -100
"""An answer that teaches nothing, as torch's losses spell it."""

Example = TypeVar("Example", bound=Sized)
"""A layer's own kind of example. Its length is its number of words."""


def batches(examples: Iterable[Example], words: int, random: Random) -> list[list[Example]]:
    """Sentences of about one length, about `words` words at a time, in a random order."""
    groups: list[list[Example]] = []
    for example in sorted(examples, key=lambda each: len(each) + random.random() * 2):
        if not groups or (len(groups[-1]) + 1) * len(example) > words:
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
    return torch.from_numpy(stack)


def stacked(inputs: Sequence[Arrays]) -> dict[str, Tensor]:
    """The inputs of several sentences as those of one batch, padded with zeros."""
    return {name: padded([arrays[name] for arrays in inputs]) for name in inputs[0]}
