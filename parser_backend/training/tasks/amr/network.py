"""The trainable AMR heads: a scorer of concepts and one of relations, on one context.

Tensors are split by fixed sizes, since `chunk` is exported as several operators for each part.
"""

from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import gelu

from parser_backend.layers.amr.prediction.candidates import ConceptEvidence
from parser_backend.layers.amr.prediction.lexicon import KINDS, AmrLabels
from parser_backend.layers.amr.prediction.network import (
    CANDIDATE_ODDS,
    CONCEPTS,
    PAIR_ODDS,
    RELATIONS,
    TRAITS,
)
from parser_backend.model.manifest import graph_path
from parser_backend.model.semantic.heads import GAPS, PATHS, Arrays, as_batch
from parser_backend.training.export import export_module
from parser_backend.training.heads import states_at
from parser_backend.training.restoring import Weights, read_weights, restore
from parser_backend.training.tasks.amr.examples import Example
from parser_backend.training.tasks.context import Forgetting, SentenceDropout, WordReader, embedding

_HIDDEN = -1e4
"""Added to the scores of padding."""
_ATTENTION_HEADS = 4
_PAIR_FEATURES = 48
_LEAST_PROBABILITY = 0.002
_USUAL = 4
"""A new output starts from the first few, such as the core roles. Rare ones score too low."""

Module = TypeVar("Module", bound=nn.Module)

_ADDITIONS = ("odds", "given")
"""Start the names of the parts that read the first pass and what a person has decided.

They start at zero, so weights that were trained without them can go on training with them.
"""


def _zeroed(module: Module) -> Module:
    for weights in module.parameters():
        nn.init.zeros_(weights)
    return module


def _logarithmic(probabilities: Tensor) -> Tensor:
    """Give log probabilities, shifted so that what is not plausible at all has 0."""
    return (1 + probabilities / _LEAST_PROBABILITY).log()


def _features(probabilities: Tensor) -> Tensor:
    return torch.cat([2 * probabilities, _logarithmic(probabilities) / 3], -1)


def _trust(scores: Tensor) -> Tensor:
    """Give the weight of the first pass's log probabilities, which the network can change."""
    return 0.5 + scores.float() / 2


def _with_bonuses(scores: Tensor, columns: Tensor, bonuses: Tensor) -> Tensor:
    return scores.float().scatter_add(-1, columns, bonuses.float())


class ConceptScorer(nn.Module):
    """Scores each candidate core, and the shells around it."""

    def __init__(self, labels: AmrLabels, width: int, dropout: float) -> None:
        super().__init__()
        self.size = size = width // 2
        self.forgetting = Forgetting(dropout)
        self.places = nn.Linear(width, 5 * size)
        self.kinds = embedding(len(KINDS), size)
        self.concepts = embedding(len(labels.concepts), size)
        self.usual_shells = embedding(len(labels.shells), size)
        self.evidence = nn.Linear(len(ConceptEvidence) + TRAITS, size)
        self.hidden = nn.Linear(2 * size, size)
        self.core = nn.Linear(size + len(ConceptEvidence), 1)
        self.shell_hidden = nn.Linear(2 * size, 2 * size)
        self.shells = nn.Linear(2 * size, len(labels.shells))
        self.habit = nn.Linear(2 * size + len(ConceptEvidence), 1)
        self.odds = _zeroed(nn.Linear(2 * CANDIDATE_ODDS, size))
        self.odds_trust = _zeroed(nn.Linear(size, 1))
        self.odds_shell_trust = _zeroed(nn.Linear(2 * size, 1))

    def forward(
        self,
        context: Tensor,
        places: Tensor,
        kinds: Tensor,
        concepts: Tensor,
        traits: Tensor,
        evidence: Tensor,
        usual_shells: Tensor,
        odds: Tensor,
        likely_shells: Tensor,
        shell_odds: Tensor,
        wanted: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """A score for each candidate, and a row for each `wanted` one. `context` is by word."""
        first, head, last, gate, outside = self.places(context).split([self.size] * 5, -1)
        span = first[places[:, 0]] + head[places[:, 1]] + last[places[:, 2]]
        core = self.kinds(kinds) + self.concepts(self.forgetting(concepts))
        core = core + self.evidence(torch.cat([evidence, traits], -1))
        core = core + self.usual_shells(usual_shells) + self.odds(_features(odds))
        both = gelu(span + core)
        hidden = gelu(self.hidden(torch.cat([both, gate[places[:, 1]] * core], -1)))
        cores = self.core(torch.cat([hidden, evidence], -1))[:, 0]
        cores = cores + _trust(self.odds_trust(hidden))[:, 0] * _logarithmic(odds[:, 0])
        around = gelu(self.shell_hidden(torch.cat([both, outside[places[:, 1]]], -1)[wanted]))
        habit = self.habit(torch.cat([around, evidence[wanted]], -1))
        trusted = _trust(self.odds_shell_trust(around)) * _logarithmic(shell_odds[wanted])
        favoured = torch.cat([usual_shells[wanted, None], likely_shells[wanted]], -1)
        bonuses = torch.cat([4 * habit, trusted], -1)
        return cores, _with_bonuses(self.shells(around), favoured, bonuses)


class VertexLayer(nn.Module):
    """A transformer layer over the nodes of a graph, whose attention knows their words' paths."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = SentenceDropout(dropout)
        self.norm = nn.LayerNorm(width)
        self.projections = nn.Linear(width, 3 * width)
        self.bias = nn.Linear(_PAIR_FEATURES, _ATTENTION_HEADS)
        self.gathered = nn.Linear(width + _ATTENTION_HEADS * _PAIR_FEATURES, width)
        self.mixing = nn.Sequential(
            nn.LayerNorm(width), nn.Linear(width, width), nn.GELU(), nn.Linear(width, width)
        )
        self.size = width // _ATTENTION_HEADS

    def forward(self, vertices: Tensor, pairs: Tensor, padding: Tensor) -> Tensor:
        shape = (vertices.shape[0], vertices.shape[1], 3 * _ATTENTION_HEADS, self.size)
        projected = self.projections(self.norm(vertices)).reshape(shape).transpose(1, 2)
        queries, keys, values = projected.split([_ATTENTION_HEADS] * 3, 1)
        scores = queries @ keys.transpose(2, 3) * self.size**-0.5
        attention = (
            scores + self.bias(pairs).permute(0, 3, 1, 2) + padding[:, None, None]
        ).softmax(-1)
        seen = [(attention @ values).transpose(1, 2), attention.transpose(1, 2) @ pairs]
        vertices = vertices + self.dropout(self.gathered(torch.cat(seen, -1).flatten(2)))
        mixed: Tensor = vertices + self.dropout(self.mixing(vertices))
        return mixed


class RelationScorer(nn.Module):
    """Scores each role from each vertex to each other, and each vertex as another's parent."""

    def __init__(self, labels: AmrLabels, reader: WordReader, dropout: float) -> None:
        super().__init__()
        width = reader.width
        self.size = size = width // 2
        self.dropout = SentenceDropout(dropout)
        self.forgetting = Forgetting(dropout)
        self.words = nn.Linear(width, width)
        self.concepts = embedding(len(labels.concepts), width)
        self.meanings = nn.Linear(reader.vectors.width, width)
        self.traits = nn.Linear(TRAITS + 2 * (len(labels.roles) + 1), width)
        self.paths = embedding(PATHS, _PAIR_FEATURES)
        self.gaps = embedding(GAPS, _PAIR_FEATURES)
        self.branches = embedding(len(reader.labels.dependencies), 2 * _PAIR_FEATURES)
        self.layers = nn.ModuleList(VertexLayer(width, dropout / 2) for _ in range(2))
        self.ends = nn.Sequential(nn.LayerNorm(width), self.dropout, nn.Linear(width, 4 * size))
        self.pairs = nn.Linear(_PAIR_FEATURES, size)
        self.output = nn.Linear(size, len(labels.roles) + 1)
        self.odds = _zeroed(nn.Linear(2 * PAIR_ODDS, 2 * _PAIR_FEATURES))
        self.odds_trust = _zeroed(nn.Linear(size, 3))
        self.given_roles = _zeroed(nn.Embedding(len(labels.roles) + 1, 2 * _PAIR_FEATURES, 0))
        self.given_parents = _zeroed(nn.Embedding(2, 2 * _PAIR_FEATURES, 0))
        self.given = nn.Linear(2 * _PAIR_FEATURES, width, bias=False)

    def forward(
        self,
        context: Tensor,
        words: Tensor,
        concepts: Tensor,
        meanings: Tensor,
        traits: Tensor,
        held: Tensor,
        paths: Tensor,
        branches: Tensor,
        gaps: Tensor,
        present: Tensor,
        odds: Tensor,
        likely_roles: Tensor,
        role_odds: Tensor,
        given_roles: Tensor,
        given_parents: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """Log odds by sentence, source, target and role; scores by sentence, child and parent."""
        vertices = self.words(states_at(context, words)) + self.meanings(self.dropout(meanings))
        vertices = vertices + self.concepts(self.forgetting(concepts))
        vertices = vertices + 2 * self.traits(torch.cat([traits, held], -1))
        given = 4 * (self.given_roles(given_roles) + self.given_parents(given_parents))
        outgoing, incoming = given.split([_PAIR_FEATURES] * 2, -1)
        vertices = vertices + self.given(torch.cat([outgoing.sum(2), incoming.sum(1)], -1))
        directed = self.branches(branches) + self.odds(_features(odds)) / 2 + given
        own, other = directed.split([_PAIR_FEATURES] * 2, -1)
        pairs = gelu(4 * (self.paths(paths) + self.gaps(gaps) + own + other.transpose(1, 2)))
        padding = (1 - present) * _HIDDEN
        for layer in self.layers:
            vertices = layer(vertices, pairs, padding)
        source, target, left, right = self.ends(vertices).split([self.size] * 4, -1)
        sums = source[:, :, None] + target[:, None] + self.pairs(pairs)
        hidden = gelu(sums + left[:, :, None] * right[:, None])
        scores = self.output(hidden).float()
        of_arc, of_parent, of_role = torch.split(_trust(self.odds_trust(hidden)), [1] * 3, -1)
        # Scaled by the first pass's arc, a role's probability is that of this very relation.
        likely = of_arc * _logarithmic(odds[..., :1] * role_odds) + of_role * role_odds
        parents = scores[..., 0] + (of_parent * _logarithmic(odds[..., 1:2]))[..., 0]
        roles = _with_bonuses(scores[..., 1:] - 4, likely_roles, likely)
        return roles, parents + padding[:, None]


class AmrHeads(nn.Module):
    """The context network and both scorers, with an embedding for each dialect of AMR."""

    def __init__(
        self, reader: WordReader, labels: AmrLabels, dialects: int, dropout: float
    ) -> None:
        super().__init__()
        self.labels = labels
        self.context = reader.context
        # That of dialect 0 stays zero, so parsing has no need of this.
        self.dialects = nn.Embedding(dialects, reader.width, padding_idx=0)
        self.concepts = ConceptScorer(labels, reader.width, dropout)
        self.relations = RelationScorer(labels, reader, dropout)
        self.dialects.weight.data *= 0.3

    def restore(self, folder: Path, old: AmrLabels) -> None:
        """Give the scorers the weights in a folder, which were trained for the labels `old`."""
        for name, scorer in {CONCEPTS: self.concepts, RELATIONS: self.relations}.items():
            path, fresh = graph_path(folder, name), scorer.state_dict()
            additions = {key: fresh[key].numpy() for key in fresh if key.startswith(_ADDITIONS)}
            restore(scorer, path, additions | _grown(read_weights(path), old, self.labels))

    def export(self, sample: Example, folder: Path) -> None:
        """Write the two scorers."""
        context = np.zeros((len(sample), self.dialects.embedding_dim), dtype=np.float32)
        wanted = np.arange(len(sample.shells))
        candidates = {"context": context, **_widened(sample.candidates), "wanted": wanted}
        export_module(self.concepts, candidates, graph_path(folder, CONCEPTS))
        given = dict.fromkeys(("given_roles", "given_parents"), sample.parents.astype(np.int64))
        vertices = as_batch({"context": context, **_widened(sample.vertices), **given})
        export_module(self.relations, vertices, graph_path(folder, RELATIONS))


def _widened(arrays: Arrays) -> Arrays:
    return {n: a.astype(np.float32 if a.dtype.kind == "f" else np.int64) for n, a in arrays.items()}


def _grown(weights: Weights, old: AmrLabels, new: AmrLabels) -> Weights:
    """Extend a scorer's weights. Each new label starts out as the unknown or a usual one."""
    weights = dict(weights)
    concepts, roles = len(new.concepts) - len(old.concepts), len(new.roles) - len(old.roles)
    shells = len(new.shells) - len(old.shells)
    inputs = {"concepts.weight": concepts, "usual_shells.weight": shells}
    for name in inputs.keys() & weights.keys():
        weights[name] = _with_rows(weights[name], weights[name][0], inputs[name])
    outputs = {"shells.weight": shells, "shells.bias": shells}
    outputs |= {"output.weight": roles, "output.bias": roles}
    for name in outputs.keys() & weights.keys():
        usual = weights[name][1 : 1 + _USUAL].mean(axis=0)
        weights[name] = _with_rows(weights[name], usual, outputs[name])
    if "traits.weight" in weights:
        # The roles that a vertex has out, and then in, each ending with a column for all others.
        others = [TRAITS + len(old.roles), TRAITS + 2 * len(old.roles) + 1]
        repeats = np.ones(weights["traits.weight"].shape[1], dtype=np.int64)
        repeats[others] += roles
        weights["traits.weight"] = weights["traits.weight"].repeat(repeats, axis=1)
    return weights


def _with_rows(
    table: NDArray[np.float32], row: NDArray[np.float32], count: int
) -> NDArray[np.float32]:
    return np.concatenate([table, np.broadcast_to(row, (count, *table.shape[1:]))])
