"""The trainable AMR heads: a scorer of concepts and one of relations, on one context."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import gelu

from parser_backend.layers.amr.prediction.candidates import ConceptEvidence
from parser_backend.layers.amr.prediction.lexicon import KINDS, AmrLabels
from parser_backend.layers.amr.prediction.network import CONCEPTS, RELATIONS, TRAITS
from parser_backend.model.manifest import graph_path
from parser_backend.model.semantic.heads import GAPS, PATHS, as_batch
from parser_backend.training.amr.examples import Example
from parser_backend.training.heads import states_at
from parser_backend.training.recipe import HeadSettings
from parser_backend.training.semantic.context import Forgetting, embedding
from parser_backend.training.semantic.export import export_head
from parser_backend.training.semantic.reader import WordReader

_HIDDEN = -1e4
"""Added to the scores of padding."""
_ATTENTION_HEADS = 4
_PAIR_FEATURES = 48


class ConceptScorer(nn.Module):
    """Scores each candidate core, and the shells around it."""

    def __init__(self, labels: AmrLabels, settings: HeadSettings) -> None:
        super().__init__()
        size = settings.width // 2
        self.forgetting = Forgetting(settings.dropout)
        self.places = nn.Linear(settings.width, 5 * size)
        self.kinds = embedding(len(KINDS), size)
        self.concepts = embedding(len(labels.concepts), size)
        self.usual_shells = embedding(len(labels.shells), size)
        self.evidence = nn.Linear(len(ConceptEvidence) + TRAITS, size)
        self.hidden = nn.Linear(2 * size, size)
        self.core = nn.Linear(size + len(ConceptEvidence), 1)
        self.shell_hidden = nn.Linear(2 * size, 2 * size)
        self.shells = nn.Linear(2 * size, len(labels.shells))
        self.habit = nn.Linear(2 * size + len(ConceptEvidence), 1)

    def forward(
        self,
        context: Tensor,
        places: Tensor,
        kinds: Tensor,
        concepts: Tensor,
        traits: Tensor,
        evidence: Tensor,
        usual_shells: Tensor,
        wanted: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """A score for each candidate, and a row for each `wanted` one. `context` is by word."""
        first, head, last, gate, outside = self.places(context).chunk(5, dim=-1)
        span = first[places[:, 0]] + head[places[:, 1]] + last[places[:, 2]]
        core = self.kinds(kinds) + self.concepts(self.forgetting(concepts))
        core = core + self.evidence(torch.cat([evidence, traits], -1))
        core = core + self.usual_shells(usual_shells)
        both = gelu(span + core)
        hidden = gelu(self.hidden(torch.cat([both, gate[places[:, 1]] * core], -1)))
        cores = self.core(torch.cat([hidden, evidence], -1))[:, 0]
        around = gelu(self.shell_hidden(torch.cat([both, outside[places[:, 1]]], -1)[wanted]))
        habit = self.habit(torch.cat([around, evidence[wanted]], -1))
        usual = torch.arange(self.shells.out_features) == usual_shells[wanted, None]
        return cores, self.shells(around) + 4 * habit * usual


class VertexLayer(nn.Module):
    """A transformer layer over the nodes of a graph, whose attention knows their words' paths."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = nn.Dropout(dropout)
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
        queries, keys, values = projected.chunk(3, dim=1)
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

    def __init__(self, labels: AmrLabels, reader: WordReader) -> None:
        super().__init__()
        settings = reader.settings
        width, size = settings.width, settings.width // 2
        self.dropout = nn.Dropout(settings.dropout)
        self.forgetting = Forgetting(settings.dropout)
        self.words = nn.Linear(width, width)
        self.concepts = embedding(len(labels.concepts), width)
        self.meanings = nn.Linear(reader.vectors.width, width)
        self.traits = nn.Linear(TRAITS + 2 * (len(labels.roles) + 1), width)
        self.paths = embedding(PATHS, _PAIR_FEATURES)
        self.gaps = embedding(GAPS, _PAIR_FEATURES)
        self.branches = embedding(len(reader.labels.dependencies), 2 * _PAIR_FEATURES)
        self.layers = nn.ModuleList(VertexLayer(width, settings.dropout / 2) for _ in range(2))
        self.ends = nn.Sequential(nn.LayerNorm(width), self.dropout, nn.Linear(width, 4 * size))
        self.pairs = nn.Linear(_PAIR_FEATURES, size)
        self.output = nn.Linear(size, len(labels.roles) + 1)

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
    ) -> tuple[Tensor, Tensor]:
        """Log odds by sentence, source, target and role; scores by sentence, child and parent."""
        vertices = self.words(states_at(context, words)) + self.meanings(self.dropout(meanings))
        vertices = vertices + self.concepts(self.forgetting(concepts))
        vertices = vertices + 2 * self.traits(torch.cat([traits, held], -1))
        own, other = self.branches(branches).chunk(2, dim=-1)
        pairs = gelu(4 * (self.paths(paths) + self.gaps(gaps) + own + other.transpose(1, 2)))
        padding = (1 - present) * _HIDDEN
        for layer in self.layers:
            vertices = layer(vertices, pairs, padding)
        source, target, left, right = self.ends(vertices).chunk(4, dim=-1)
        sums = source[:, :, None] + target[:, None] + self.pairs(pairs)
        scores = self.output(gelu(sums + left[:, :, None] * right[:, None])).float()
        return scores[..., 1:] - 4, scores[..., 0] + padding[:, None]


class AmrHeads(nn.Module):
    def __init__(self, reader: WordReader, labels: AmrLabels, dialects: int) -> None:
        super().__init__()
        settings = reader.settings
        self.context = reader.context
        # That of dialect 0 stays zero, so parsing has no need of this.
        self.dialects = nn.Embedding(dialects, settings.width, padding_idx=0)
        self.concepts = ConceptScorer(labels, settings)
        self.relations = RelationScorer(labels, reader)
        self.dialects.weight.data *= 0.3

    def export(self, sample: Example, folder: Path) -> None:
        """The two scorers. The sample must have vertices."""
        context = np.zeros((len(sample), self.dialects.embedding_dim), dtype=np.float32)
        wanted = np.arange(len(sample.shells))
        candidates = {"context": context, **sample.candidates, "wanted": wanted}
        export_head(self.concepts, candidates, graph_path(folder, CONCEPTS))
        vertices = as_batch({"context": context, **sample.vertices})
        export_head(self.relations, vertices, graph_path(folder, RELATIONS))
