"""What some heads lose on the targets of a batch, given the states of its words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from parser_backend.training.answers import pose
from parser_backend.training.examples import Example, Target
from parser_backend.training.forests import log_likelihood
from parser_backend.training.heads import Heads

_IMPOSSIBLE = -1e4


class _Attempt(NamedTuple):
    head: str
    scores: Tensor
    answers: Tensor
    targets: Sequence[Target]


class Objective:
    def __init__(self, heads: Heads) -> None:
        self._heads = heads
        self._columns = {
            name: {label: column for column, label in enumerate(head.labels)}
            for name, head in heads.descriptions.items()
        }

    def losses(self, states: Tensor, examples: Sequence[Example]) -> dict[str, Tensor]:
        """For each head that has targets here, minus their log likelihood, summed over words."""
        return {attempt.head: self._loss(attempt) for attempt in self._attempts(states, examples)}

    def _attempts(self, states: Tensor, examples: Sequence[Example]) -> Iterator[_Attempt]:
        for name, head in self._heads.by_name.items():
            rows = [row for row, each in enumerate(examples) if name in each.targets]
            if not rows:
                continue
            targets = [examples[row].targets[name] for row in rows]
            lengths = [len(examples[row].forms) for row in rows]
            questions = pose(targets, lengths, self._columns[name])
            answers, *places = map(torch.as_tensor, (questions.answers, *questions.inputs))
            scores = head(states[rows, : max(lengths) + 1], *places).float()
            if targets[0].kind == "arcs":
                padding = torch.arange(max(lengths) + 1) > torch.tensor(lengths)[:, None]
                scores = scores.masked_fill(padding[:, None, :], _IMPOSSIBLE)
            yield _Attempt(name, scores, answers, targets)

    def _loss(self, attempt: _Attempt) -> Tensor:
        name, scores, answers, targets = attempt
        columns = self._columns[name]
        if costs := targets[0].costs:
            scores = _with_costs(scores, answers, {columns[k]: v for k, v in costs.items()})
        each = cross_entropy(scores.flatten(0, -2), answers.flatten(), reduction="none")
        weights = torch.tensor([target.weight for target in targets])
        loss = (each.view_as(answers).flatten(1).sum(1) * weights).sum()
        for row, target in enumerate(targets):
            if target.forests or target.among:
                loss = loss - target.weight * _marginal(scores[row], target, columns)
        return loss


def _with_costs(scores: Tensor, answers: Tensor, costs: Mapping[int, float]) -> Tensor:
    """Softmax-margin: in training, a costly label has a head start wherever it is wrong."""
    margins = torch.zeros_like(scores)
    for column, cost in costs.items():
        margins[..., column] = cost * (answers != column)
    return scores + margins


def _marginal(scores: Tensor, target: Target, columns: Mapping[str, int]) -> Tensor:
    """The log likelihood of all that a target allows where it gives no single answer."""
    scores = scores.log_softmax(-1)
    if target.forests:
        length = len(target.forests[0])
        # It needs double precision, which Apple's GPUs lack.
        with torch.device("cpu"):
            found = log_likelihood(scores[:length, : length + 1].cpu(), target.forests)
        return found.to(scores.device)
    allowed = torch.zeros((len(target.among), len(columns)), dtype=torch.bool)
    for row, labels in zip(allowed, target.among.values(), strict=True):
        row[[columns[label] for label in labels]] = True
    return scores[list(target.among)].masked_fill(~allowed, _IMPOSSIBLE).logsumexp(-1).sum()
