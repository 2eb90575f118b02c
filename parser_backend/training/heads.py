"""The light heads that turn word states into scores. State 0 of a sentence is its root."""

import math
from collections.abc import Callable, Mapping

import torch
from torch import Tensor, nn

from parser_backend.model.manifest import HeadDescription

_FARTHEST_ARC = 20
_DROPOUT = 0.15
_RARITY = 5.0
"""How strongly a new head doubts each arc of a graph and each span, as most are not there."""


def _projection(width: int, size: int) -> nn.Module:
    return nn.Sequential(nn.Dropout(_DROPOUT), nn.Linear(width, size), nn.GELU())


def _distances(parents: Tensor, dependents: Tensor) -> Tensor:
    """An index for each arc's direction and length. Arcs from the root have their own."""
    distances = (parents - dependents).clamp(-_FARTHEST_ARC, _FARTHEST_ARC) + _FARTHEST_ARC + 1
    return distances * (parents > 0)


class WordLabeller(nn.Module):
    """Scores each label for each word."""

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        self.hidden = _projection(width, width // 2)
        self.output = nn.Linear(width // 2, labels)

    def forward(self, states: Tensor) -> Tensor:
        """Scores by sentence, word and label."""
        scores: Tensor = self.output(self.hidden(states[:, 1:]))
        return scores


class ArcScorer(nn.Module):
    """Scores each parent for each word, by a product of their projections and their distance."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.dependent = _projection(width, width)
        self.parent = _projection(width, width)
        self.bilinear = nn.Linear(width, width)
        self.distance = nn.Embedding(2 * _FARTHEST_ARC + 2, 1)
        self.scale = width**-0.5
        nn.init.zeros_(self.distance.weight)

    def forward(self, states: Tensor) -> Tensor:
        """Scores by sentence, word and parent."""
        dependents = self.bilinear(self.dependent(states[:, 1:])) * self.scale
        places = torch.arange(states.shape[1])
        nearness = self.distance(_distances(places[None, :], places[1:, None]))[..., 0]
        scores: Tensor = dependents @ self.parent(states).transpose(1, 2) + nearness
        return scores


class ArcLabeller(nn.Module):
    """Scores each label for the arc from each word to a given parent."""

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        size = width // 2
        self.dependent = _projection(width, size)
        self.parent = _projection(width, size)
        self.distance = nn.Embedding(2 * _FARTHEST_ARC + 2, size)
        self.hidden = nn.Sequential(nn.Linear(3 * size, size), nn.GELU())
        self.output = nn.Linear(size, labels)
        nn.init.zeros_(self.distance.weight)

    def forward(self, states: Tensor, parents: Tensor) -> Tensor:
        """Scores by sentence, word and label."""
        below = self.dependent(states[:, 1:])
        above = states_at(self.parent(states), parents)
        return self.label(above, below, _distances(parents, torch.arange(1, states.shape[1])))

    def label(self, above: Tensor, below: Tensor, distances: Tensor) -> Tensor:
        distance = self.distance(distances)
        pairs = torch.cat([below, above + distance, below * above], dim=-1)
        scores: Tensor = self.output(self.hidden(pairs))
        return scores


class GraphScorer(ArcScorer):
    """Scores each arc by itself, so that a word can have any number of parents."""

    def __init__(self, width: int) -> None:
        super().__init__(width)
        nn.init.constant_(self.distance.weight, -_RARITY)

    def forward(self, states: Tensor) -> Tensor:
        """Scores by sentence, word and parent: for no arc, and for an arc."""
        log_odds = super().forward(states)
        return torch.stack([torch.zeros_like(log_odds), log_odds], dim=-1)


class GraphLabeller(nn.Module):
    """Scores each label for any arcs, each given by its parent and its dependent."""

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        self.arcs = ArcLabeller(width, labels)

    def forward(self, states: Tensor, firsts: Tensor, seconds: Tensor) -> Tensor:
        """Scores by sentence, arc and label."""
        above = states_at(self.arcs.parent(states), firsts)
        below = states_at(self.arcs.dependent(states), seconds)
        return self.arcs.label(above, below, _distances(firsts, seconds))


class SpanLabeller(nn.Module):
    """Scores each label for any spans, each given by its first and last word. Label 0 is none.

    Spans are many, so all but the last layer is worked out once for each word.
    """

    def __init__(self, width: int, labels: int) -> None:
        super().__init__()
        size = width // 3
        self.first = nn.Sequential(_projection(width, width), nn.Linear(width, 2 * size))
        self.last = nn.Sequential(_projection(width, width), nn.Linear(width, 2 * size))
        self.length = nn.Embedding(_FARTHEST_ARC + 1, size)
        self.output = nn.Linear(2 * size, labels)
        nn.init.zeros_(self.length.weight)
        nn.init.constant_(self.output.bias[:1], _RARITY + math.log(labels))

    def forward(self, states: Tensor, firsts: Tensor, seconds: Tensor) -> Tensor:
        """Scores by sentence, span and label."""
        first_term, first_factor = states_at(self.first(states), firsts).chunk(2, dim=-1)
        last_term, last_factor = states_at(self.last(states), seconds).chunk(2, dim=-1)
        length = self.length((seconds - firsts).clamp(0, _FARTHEST_ARC))
        features = [(first_term + last_term + length).relu(), first_factor * last_factor]
        scores: Tensor = self.output(torch.cat(features, dim=-1))
        return scores


def states_at(states: Tensor, places: Tensor) -> Tensor:
    """Pick from each sentence's states those at the given places."""
    return states.gather(1, places[..., None].expand(-1, -1, states.shape[-1]))


class Heads(nn.ModuleList):
    """Untrained heads, as described. A ModuleDict would refuse the dots in their names."""

    def __init__(self, descriptions: Mapping[str, HeadDescription], width: int) -> None:
        super().__init__(_build_head(each, width) for each in descriptions.values())
        self.descriptions = descriptions
        self.width = width
        self.by_name = dict(zip(descriptions, self, strict=True))


def _build_head(description: HeadDescription, width: int) -> nn.Module:
    if description.kind in _SCORERS:
        return _SCORERS[description.kind](width)
    return _LABELLERS[description.kind](width, len(description.labels))


_SCORERS = {"arcs": ArcScorer, "graph_arcs": GraphScorer}
_LABELLERS: dict[str, Callable[[int, int], nn.Module]] = {
    "word_labels": WordLabeller,
    "arc_labels": ArcLabeller,
    "graph_labels": GraphLabeller,
    "span_labels": SpanLabeller,
}
