"""What the AMR heads lose on a batch of examples."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from parser_backend.training.amr.examples import Example
from parser_backend.training.amr.network import AmrHeads
from parser_backend.training.semantic.batching import IGNORED, padded, stacked

_IMPOSSIBLE = -1e4


def losses(heads: AmrHeads, batch: Sequence[Example]) -> dict[str, Tensor]:
    """Each part of the loss, summed over the batch."""
    context = heads.context(**stacked([example.words for example in batch]))
    context = context + heads.dialects(torch.tensor([[example.dialect] for example in batch]))
    parts = _concept_losses(heads, context, batch)
    if linked := [number for number, example in enumerate(batch) if example.vertices]:
        parts |= _relation_losses(heads, context[linked], [batch[number] for number in linked])
    return parts


def _concept_losses(
    heads: AmrHeads, context: Tensor, batch: Sequence[Example]
) -> dict[str, Tensor]:
    """The candidates of all sentences make one list, and each word chooses among its rivals."""
    arrays = {
        name: torch.from_numpy(np.concatenate([example.candidates[name] for example in batch]))
        for name in batch[0].candidates
    }
    counts = torch.tensor([len(example.shells) for example in batch])
    first_words = torch.arange(len(batch)) * context.shape[1]
    arrays["places"] += first_words.repeat_interleave(counts)[:, None]
    shells = torch.from_numpy(np.concatenate([example.shells for example in batch]))
    wanted = (shells != IGNORED).nonzero()[:, 0]
    core_scores, shell_scores = heads.concepts(context.flatten(0, 1), **arrays, wanted=wanted)
    rivals = padded([example.rivals for example in batch], -1)
    scores = core_scores.float()[rivals + (counts.cumsum(0) - counts)[:, None, None]]
    scores = scores.masked_fill(rivals < 0, _IMPOSSIBLE).flatten(0, 1)
    choices = padded([example.choices for example in batch], IGNORED).flatten()
    return {
        "cores": cross_entropy(scores, choices, reduction="sum"),
        "shells": cross_entropy(shell_scores.float(), shells[wanted], reduction="sum"),
    }


def _relation_losses(
    heads: AmrHeads, context: Tensor, batch: Sequence[Example]
) -> dict[str, Tensor]:
    roles, parents = heads.relations(context, **stacked([example.vertices for example in batch]))
    answers = padded([example.relations for example in batch], IGNORED)
    sentence, one, other = (answers != IGNORED).triu(1).nonzero().T
    none = torch.zeros(len(one), 1)
    options = torch.cat([none, roles[sentence, one, other], roles[sentence, other, one]], -1)
    right = padded([example.parents for example in batch])
    likelihoods = parents.log_softmax(-1).masked_fill(~right, _IMPOSSIBLE).logsumexp(-1)
    return {
        "roles": cross_entropy(options, answers[sentence, one, other], reduction="sum"),
        "parents": -likelihoods[right.any(-1)].sum(),
    }
