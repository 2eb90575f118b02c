"""The trainable heads of the three stages.

Each takes the `context` of a batch of sentences, and rows for the targets in all of them. `owners`
says which sentence each target is in. The other arguments are explained where they are made, in
`layers.frames.prediction`.
"""

import torch
from torch import Tensor, nn
from torch.nn.functional import gelu, pad

from parser_backend.layers.frames.prediction.elements import SHAPES, SHORTLIST, WIDTHS
from parser_backend.layers.frames.prediction.lexicon import EVIDENCE, RolePart
from parser_backend.layers.frames.prediction.targets import BAGS, SOURCES, TARGET_TRAITS
from parser_backend.model.semantic.heads import GAPS, PATHS, WordLabels
from parser_backend.training.heads import states_at
from parser_backend.training.recipe import HeadSettings
from parser_backend.training.semantic.context import embedding

IMPOSSIBLE = -1e4
_PLACE = 16
"""The width of the embeddings of places, in the tree and in the sentence."""


def entry_width(settings: HeadSettings) -> int:
    return settings.width // 2


def role_width(settings: HeadSettings) -> int:
    """Less, since there are some 40,000 roles."""
    return settings.width // 4


class TargetScorer(nn.Module):
    """The log odds that a word or a phrase is a target."""

    def __init__(self, settings: HeadSettings) -> None:
        super().__init__()
        size = settings.width // 4
        self.words = nn.Linear(settings.width, 3 * size)
        self.sources = embedding(len(SOURCES), 2 * size)
        self.traits = nn.Linear(TARGET_TRAITS, size)
        self.hidden = nn.Linear(size, size)
        self.output = nn.Linear(size + TARGET_TRAITS, 1)

    def forward(
        self, context: Tensor, owners: Tensor, sources: Tensor, places: Tensor, traits: Tensor
    ) -> Tensor:
        rows = (places + owners[:, None] * context.shape[1]).unbind(dim=1)
        parts = self.words(context).flatten(0, 1).chunk(3, dim=-1)
        first, head, last = (part.index_select(0, at) for part, at in zip(parts, rows, strict=True))
        shift, gate = self.sources(sources).chunk(2, dim=-1)
        hidden = gelu((first + head + last) / 2 + 3 * (shift + self.traits(traits)))
        hidden = gelu(self.hidden(hidden * (1 + 3 * gate)))
        odds: Tensor = self.output(torch.cat([hidden, 3 * traits], -1))[:, 0]
        return odds.float()


class SenseScorer(nn.Module):
    """A score for each listed entry, and a query that scores any entry's vector."""

    def __init__(self, vectors: int, settings: HeadSettings) -> None:
        super().__init__()
        width, size = settings.width, entry_width(settings)
        self.dropout = nn.Dropout(settings.dropout)
        self.sources = embedding(len(SOURCES), width)
        self.hidden = nn.Linear(BAGS * width + vectors, width)
        self.query = nn.Linear(width + vectors, size)
        self.evidence = nn.Linear(EVIDENCE, size // 4)
        self.trust = embedding(len(SOURCES), size // 4)
        self.prior = nn.Linear(size // 4 + EVIDENCE, 1)
        self.scale = 2 * size**-0.5

    def forward(
        self,
        context: Tensor,
        owners: Tensor,
        sources: Tensor,
        bags: Tensor,
        spellings: Tensor,
        entries: Tensor,
        evidence: Tensor,
    ) -> tuple[Tensor, Tensor]:
        around, spellings = (
            (bags @ context.index_select(0, owners)).flatten(1),
            self.dropout(spellings),
        )
        hidden = gelu(self.hidden(torch.cat([around, spellings], -1)) + self.sources(sources))
        query = self.query(torch.cat([self.dropout(hidden), spellings], -1)) * self.scale
        weighed = gelu(3 * (self.evidence(evidence) + self.trust(sources)[:, None]))
        priors = self.prior(torch.cat([weighed, 3 * evidence], -1))
        return (entries @ query[:, :, None] + priors)[:, :, 0].float(), query


class Viewer(nn.Module):
    """Reads the sentence again for each target, knowing its frame and the path to each word."""

    def __init__(self, labels: WordLabels, settings: HeadSettings) -> None:
        super().__init__()
        size = settings.width // 2
        self.words = nn.Linear(settings.width, 2 * size)
        self.target = nn.Linear(2 * size + entry_width(settings), 2 * size)
        self.sources = embedding(len(SOURCES), 2 * size)
        self.paths, self.gaps = embedding(PATHS, _PLACE), embedding(GAPS, _PLACE)
        self.rises = embedding(len(labels.dependencies), _PLACE)
        self.falls = embedding(len(labels.dependencies), _PLACE)
        self.members = embedding(1, _PLACE)
        self.way = nn.Linear(5 * _PLACE, size)
        self.lstm = nn.LSTM(size, size // 2, batch_first=True, bidirectional=True)
        self.norm = nn.LayerNorm(size)

    def forward(
        self,
        context: Tensor,
        owners: Tensor,
        sources: Tensor,
        bags: Tensor,
        entries: Tensor,
        ways: tuple[Tensor, Tensor, Tensor, Tensor],
    ) -> Tensor:
        words, as_targets = (x.index_select(0, owners) for x in self.words(context).chunk(2, -1))
        target = self.target(torch.cat([(bags @ as_targets).flatten(1), entries], -1))
        shift, gate = (target + 3 * self.sources(sources).to(target.dtype))[:, None].chunk(2, -1)
        paths, gaps, rises, falls = ways
        way = [self.paths(paths), self.gaps(gaps), self.rises(rises), self.falls(falls)]
        way.append(self.members((bags[:, 1] > 0).long()))
        words = gelu(words * (1 + gate) + shift + self.way(10 * torch.cat(way, -1)))
        views: Tensor = self.norm(words + 2 * self.lstm(words)[0])
        return views


class Rivalry(nn.Module):
    """Each shortlisted span attends to those that overlap it, and apart to those that do not."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(size)
        self.projections = nn.Linear(size, 3 * (size // 2))
        self.mixing = nn.Sequential(nn.Linear(2 * size, size), nn.GELU(), nn.Linear(size, size))
        self.scale = (size // 2) ** -0.5

    def forward(self, spans: Tensor, firsts: Tensor, lasts: Tensor, odds: Tensor) -> Tensor:
        normal = self.norm(spans)
        queries, keys, values = self.projections(normal).chunk(3, dim=-1)
        scores = queries @ keys.transpose(1, 2) * self.scale + odds.clamp(-8, 0)[:, None]
        reaches = firsts[:, :, None] <= lasts[:, None]
        overlap = reaches & reaches.transpose(1, 2)
        # The column of zeros lets a span attend to nothing.
        seen = [
            pad(scores.masked_fill(hidden, IMPOSSIBLE), (1, 0)).softmax(-1)[..., 1:] @ values
            for hidden in (overlap, ~overlap)
        ]
        mixed: Tensor = spans + self.mixing(torch.cat([normal, *seen], -1))
        return mixed


class ElementScorer(nn.Module):
    """Scores every span cheaply, and then the roles of the best few."""

    def __init__(self, labels: WordLabels, settings: HeadSettings) -> None:
        super().__init__()
        size = settings.width // 2
        self.viewer = Viewer(labels, settings)
        self.edges = nn.Linear(size, 3 + SHAPES + 1)
        self.width_odds = nn.Parameter(torch.full((WIDTHS + 1,), -3.0))
        self.spans = nn.Linear(3 * size + 2 + 2 * _PLACE, size)
        self.shapes, self.widths = embedding(SHAPES, _PLACE), embedding(WIDTHS, _PLACE)
        self.rivalry = Rivalry(size)
        self.dropout = nn.Dropout(settings.dropout / 2)
        self.output = nn.Linear(size, role_width(settings) + 1 + len(RolePart))
        self.scale = 2 * role_width(settings) ** -0.5

    def forward(
        self,
        context: Tensor,
        owners: Tensor,
        sources: Tensor,
        bags: Tensor,
        paths: Tensor,
        gaps: Tensor,
        rises: Tensor,
        falls: Tensor,
        entries: Tensor,
        roles: Tensor,
        offered: Tensor,
        firsts: Tensor,
        lasts: Tensor,
        heads: Tensor,
        shapes: Tensor,
        widths: Tensor,
    ) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The log odds of each span, the numbers of the best, and their roles and pieces.

        The last two are log probabilities. The roles' first column stands for no role.
        """
        views = self.viewer(context, owners, sources, bags, entries, (paths, gaps, rises, falls))
        spans = [each.index_select(0, owners) for each in (firsts, lasts, heads, shapes, widths)]
        odds = self._span_odds(views, bags[:, 1] > 0, *spans)
        best, chosen = odds.topk(SHORTLIST, dim=1)
        firsts, lasts, heads, shapes, widths = (each.gather(1, chosen) for each in spans)
        told = best.detach()
        parts = [states_at(views, places) for places in (firsts, lasts, heads)]
        parts.append(torch.stack([3 * told.sigmoid(), told.clamp(-9, 9) / 3], -1).to(views.dtype))
        parts += [
            (10 * each).to(views.dtype) for each in (self.shapes(shapes), self.widths(widths))
        ]
        hidden = self.spans(torch.cat(parts, -1))
        output = self.output(self.dropout(gelu(self.rivalry(hidden, firsts, lasts, told))))
        none, pieces, queries = (
            output[..., :1],
            output[..., 1 : 1 + len(RolePart)],
            output[..., 1 + len(RolePart) :],
        )
        fits = (queries @ roles.transpose(1, 2)).float() * self.scale
        fits = fits.masked_fill(~offered[:, None], IMPOSSIBLE)
        scores = torch.cat([none.float() - best[:, :, None], fits], -1)
        return odds, chosen, scores.log_softmax(-1), pieces.float().log_softmax(-1)

    def _span_odds(
        self,
        views: Tensor,
        members: Tensor,
        firsts: Tensor,
        lasts: Tensor,
        heads: Tensor,
        shapes: Tensor,
        widths: Tensor,
    ) -> Tensor:
        """A sum over a span's two ends, the words inside, its head in this shape, its width."""
        edges = self.edges(views).float()
        inside = edges[:, :, 2].cumsum(dim=1) / 4
        odds = (edges[:, :, 0] - inside).gather(1, firsts) + (edges[:, :, 1] + inside).gather(
            1, lasts
        )
        odds = odds + edges[:, :, 3:].flatten(1).gather(1, heads * (SHAPES + 1) + shapes)
        odds = odds + self.width_odds.expand(widths.shape[0], -1).gather(1, widths)
        # A span lies within the target or apart from it.
        passed = pad(members.long().cumsum(dim=1), (1, 0))
        shared = passed.gather(1, lasts + 1) - passed.gather(1, firsts)
        possible = ((shared == 0) | (shared > lasts - firsts)) & (shapes > 0)
        return torch.where(possible, odds, IMPOSSIBLE)
