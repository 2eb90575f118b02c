"""The light heads that turn word states into scores. State 0 of a sentence is its root."""

import torch
from torch import Tensor, nn

from parser_backend.model.manifest import HeadDescription

_FARTHEST_ARC = 20
_DROPOUT = 0.15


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
        distance = self.distance(_distances(parents, torch.arange(1, states.shape[1])))
        pairs = torch.cat([below, above + distance, below * above], dim=-1)
        scores: Tensor = self.output(self.hidden(pairs))
        return scores


def states_at(states: Tensor, places: Tensor) -> Tensor:
    """Pick from each sentence's states those at the given places."""
    return states.gather(1, places[..., None].expand(-1, -1, states.shape[-1]))


def build_head(description: HeadDescription, width: int) -> nn.Module:
    """An untrained head for states of the given width."""
    if description.kind == "arcs":
        return ArcScorer(width)
    labeller = WordLabeller if description.kind == "word_labels" else ArcLabeller
    return labeller(width, len(description.labels))
