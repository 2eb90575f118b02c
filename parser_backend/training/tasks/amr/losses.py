"""What the AMR heads lose on a batch of examples, and how sure they ought to be."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, pad

from parser_backend.layers.amr.lexical_cues import AMR
from parser_backend.layers.amr.prediction.lexicon import Temperatures
from parser_backend.training.calibration import best_temperature
from parser_backend.training.loop import Loss, padded, stacked
from parser_backend.training.tasks.amr.examples import NO_RELATION, Example
from parser_backend.training.tasks.amr.network import AmrHeads
from parser_backend.training.tasks.context import IGNORED

_IMPOSSIBLE = -1e4
_WITH_GIVEN = 0.4
"""The share of sentences in which a part of the gold graph is given to the relation scorer."""
_GIVEN_ANYWAY = 0.3
"""How likely an edge that the first pass has right is to be given, against one that it lacks."""
_ONLY_PARENT = 0.2
"""How often a given edge comes without its role, as after dragging a node to another head."""
_RIVALS = 12


class Decisions(NamedTuple):
    """Rows of scores, and for each row the column that is right."""

    scores: Tensor
    answers: Tensor


def losses(heads: AmrHeads, batch: Sequence[Example]) -> Iterator[Loss]:
    parts = _decisions(heads, batch).values()
    total = torch.stack([cross_entropy(*each, reduction="sum") for each in parts]).sum()
    yield Loss(AMR, total, sum(map(len, batch)))


@torch.no_grad()
def temperatures(heads: AmrHeads, batches: Iterable[Sequence[Example]]) -> Temperatures:
    """Find the temperatures that make the right answers likeliest, on unseen sentences."""
    heads.eval()
    rows = defaultdict(list)
    for batch in batches:
        for kind, (scores, answers) in _decisions(heads, batch).items():
            others = scores.scatter(1, answers[:, None], _IMPOSSIBLE)
            others = pad(others, (0, _RIVALS), value=_IMPOSSIBLE)
            right = scores.gather(1, answers[:, None])
            rows[kind].append(torch.cat([right, others.topk(_RIVALS).values], 1).double().numpy())
    return Temperatures(**{kind: best_temperature(np.concatenate(rows[kind])) for kind in rows})


def _decisions(heads: AmrHeads, batch: Sequence[Example]) -> dict[str, Decisions]:
    context = heads.context(**_widened(stacked([example.words for example in batch])))
    context = context + heads.dialects(torch.as_tensor([[example.dialect] for example in batch]))
    return _concept_decisions(heads, context, batch) | _relation_decisions(heads, context, batch)


def _widened(inputs: dict[str, Tensor]) -> dict[str, Tensor]:
    return {name: x.float() if x.is_floating_point() else x.long() for name, x in inputs.items()}


def _concept_decisions(
    heads: AmrHeads, context: Tensor, batch: Sequence[Example]
) -> dict[str, Decisions]:
    """The candidates of all sentences make one list, and each word chooses among its rivals."""
    joined = {
        x: np.concatenate([each.candidates[x] for each in batch]) for x in batch[0].candidates
    }
    arrays = _widened({name: torch.as_tensor(array) for name, array in joined.items()})
    counts = torch.as_tensor([len(example.shells) for example in batch])
    first_words = torch.arange(len(batch)) * context.shape[1]
    arrays["places"] += first_words.repeat_interleave(counts)[:, None]
    shells = torch.as_tensor(np.concatenate([example.shells for example in batch]))
    wanted = (shells != IGNORED).nonzero()[:, 0]
    core_scores, shell_scores = heads.concepts(context.flatten(0, 1), **arrays, wanted=wanted)
    choices = padded([example.choices for example in batch], IGNORED)
    known = choices != IGNORED
    rivals = padded([example.rivals for example in batch], -1)
    numbers = (rivals + (counts.cumsum(0) - counts)[:, None, None])[known]
    scores = core_scores.float().index_select(0, numbers.flatten().clamp(min=0)).view_as(numbers)
    return {
        "cores": Decisions(scores.masked_fill(rivals[known] < 0, _IMPOSSIBLE), choices[known]),
        "shells": Decisions(shell_scores, shells[wanted]),
    }


def _relation_decisions(
    heads: AmrHeads, context: Tensor, batch: Sequence[Example]
) -> dict[str, Decisions]:
    inputs = _widened(stacked([example.vertices for example in batch]))
    answers = padded([example.relations for example in batch], IGNORED)
    right = padded([example.parents for example in batch])
    given_roles, given_parents = _draw_given(heads, inputs, answers, right)
    roles, parents = heads.relations(
        context, **inputs, given_roles=given_roles, given_parents=given_parents.long()
    )
    is_given = (given_roles + given_roles.transpose(1, 2)) > 0
    sentence, one, other = ((answers != IGNORED) & ~is_given).triu(1).nonzero().T
    size, pairs = roles.shape[1], roles.flatten(0, 2)
    forth, back = ((sentence * size + a) * size + b for a, b in ((one, other), (other, one)))
    options = [torch.zeros(len(one), 1), pairs.index_select(0, forth), pairs.index_select(0, back)]
    asked = right.any(-1) & ~given_parents.any(-1)
    parents, right = parents[asked], right[asked]
    # Any of a node's ways to the top is right, so together they make the first column.
    together = parents.masked_fill(~right, _IMPOSSIBLE).logsumexp(-1, keepdim=True)
    ways = torch.cat([together, parents.masked_fill(right, _IMPOSSIBLE)], -1)
    return {
        "roles": Decisions(torch.cat(options, -1), answers[sentence, one, other]),
        "parents": Decisions(ways, torch.zeros(len(ways), dtype=torch.int64)),
    }


def _draw_given(
    heads: AmrHeads, inputs: dict[str, Tensor], answers: Tensor, parents: Tensor
) -> tuple[Tensor, Tensor]:
    """Draw the roles and the parents that a person has decided, to learn what follows from them.

    People mostly decide what the parser got wrong, so edges that the first pass lacks are likelier.
    """
    is_drawn = torch.rand(len(answers), 1, 1) < _WITH_GIVEN * heads.training
    rates = torch.rand(len(answers), 1, 1) * is_drawn
    is_edge = (answers > NO_RELATION) & (answers <= len(heads.labels.roles))
    is_its_role = inputs["likely_roles"] == answers[..., None] - 1
    expected = inputs["odds"][..., 0] * (inputs["role_odds"] * is_its_role).sum(-1)
    chosen = torch.rand(answers.shape) < rates * (1 - (1 - _GIVEN_ANYWAY) * expected)
    edges = chosen & is_edge
    tops = chosen & torch.eye(answers.shape[1], dtype=torch.bool)
    with_role = edges & (torch.rand(answers.shape) > _ONLY_PARENT)
    return answers * with_role, parents & (edges | edges.transpose(1, 2) | tops)
