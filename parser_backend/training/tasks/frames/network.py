"""The trainable scorers of the four stages.

Each takes the `context` of a batch of sentences, and rows for the targets in all of them. `owners`
says which sentence each target is in. The other arguments are explained where they are made, in
`layers.frames.prediction`.

What a scorer has under `hints` starts as zeros, so a file that lacks it loads with the same scores.
The other attributes' names are those in the files, and must stay.
"""

import torch
from torch import Tensor, nn
from torch.nn.functional import gelu, pad

from parser_backend.layers.frames.prediction.elements import SHAPES, SHORTLIST, WIDTHS
from parser_backend.layers.frames.prediction.first_pass import SENSE_VOTES, TARGET_VOTES
from parser_backend.layers.frames.prediction.lexicon import EVIDENCE, RolePart
from parser_backend.layers.frames.prediction.nulls import ROLE_STATES
from parser_backend.layers.frames.prediction.targets import BAGS, SOURCES, TARGET_TRAITS
from parser_backend.layers.frames.prediction.valence import NULL_KINDS, VALENCE
from parser_backend.model.semantic.heads import GAPS, PATHS, WordLabels
from parser_backend.training.heads import states_at
from parser_backend.training.tasks.context import embedding

IMPOSSIBLE = -1e4
_PLACE = 16
"""The width of the embeddings of places, in the tree and in the sentence."""
_WORD_HINTS, _SPAN_HINTS, _ROLE_HINTS = 8, 4, 8


def entry_width(width: int) -> int:
    return width // 2


def role_width(width: int) -> int:
    """Less, since there are some 40,000 roles."""
    return width // 4


def _zeros(inputs: int, outputs: int) -> nn.Linear:
    layer = nn.Linear(inputs, outputs)
    nn.init.zeros_(layer.weight)
    nn.init.zeros_(layer.bias)
    return layer


def _weights_by_source(features: int) -> nn.Embedding:
    table = nn.Embedding(len(SOURCES), features)
    nn.init.zeros_(table.weight)
    return table


class TargetScorer(nn.Module):
    """The log odds that a word or a phrase is a target."""

    def __init__(self, width: int) -> None:
        super().__init__()
        size = width // 4
        self.words = nn.Linear(width, 3 * size)
        self.sources = embedding(len(SOURCES), 2 * size)
        self.traits = nn.Linear(TARGET_TRAITS, size)
        self.hidden = nn.Linear(size, size)
        self.output = nn.Linear(size + TARGET_TRAITS, 1)
        self.hints = nn.ModuleDict(
            {"hidden": _zeros(TARGET_VOTES, size), "odds": _weights_by_source(TARGET_VOTES)}
        )

    def forward(
        self,
        context: Tensor,
        owners: Tensor,
        sources: Tensor,
        places: Tensor,
        traits: Tensor,
        votes: Tensor,
    ) -> Tensor:
        rows = (places + owners[:, None] * context.shape[1]).unbind(dim=1)
        parts = self.words(context).flatten(0, 1).chunk(3, dim=-1)
        first, head, last = (part.index_select(0, at) for part, at in zip(parts, rows, strict=True))
        shift, gate = self.sources(sources).chunk(2, dim=-1)
        shift = shift + self.traits(traits) + self.hints["hidden"](votes)
        hidden = gelu((first + head + last) / 2 + 3 * shift)
        hidden = gelu(self.hidden(hidden * (1 + 3 * gate)))
        odds: Tensor = self.output(torch.cat([hidden, 3 * traits], -1))[:, 0]
        voted: Tensor = (votes * self.hints["odds"](sources)).sum(-1)
        return odds + 3 * voted


class SenseScorer(nn.Module):
    """A score for each listed entry, and a query that scores any entry's vector."""

    def __init__(self, vectors: int, width: int, dropout: float) -> None:
        super().__init__()
        size = entry_width(width)
        self.dropout = nn.Dropout(dropout)
        self.sources = embedding(len(SOURCES), width)
        self.hidden = nn.Linear(BAGS * width + vectors, width)
        self.query = nn.Linear(width + vectors, size)
        self.evidence = nn.Linear(EVIDENCE, size // 4)
        self.trust = embedding(len(SOURCES), size // 4)
        self.prior = nn.Linear(size // 4 + EVIDENCE, 1)
        self.hints = _zeros(SENSE_VOTES, size // 4 + 1)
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
        votes: Tensor,
    ) -> tuple[Tensor, Tensor]:
        around, spellings = (
            (bags @ context.index_select(0, owners)).flatten(1),
            self.dropout(spellings),
        )
        hidden = gelu(self.hidden(torch.cat([around, spellings], -1)) + self.sources(sources))
        query = self.query(torch.cat([self.dropout(hidden), spellings], -1)) * self.scale
        hints = self.hints(votes)
        weighed = self.evidence(evidence) + self.trust(sources)[:, None] + hints[..., 1:]
        priors = self.prior(torch.cat([gelu(3 * weighed), 3 * evidence], -1)) + 3 * hints[..., :1]
        return (entries @ query[:, :, None] + priors)[:, :, 0], query


class TargetEncoder(nn.Module):
    """Reads the sentence again for each target, knowing its frame and the path to each word."""

    def __init__(self, labels: WordLabels, width: int) -> None:
        super().__init__()
        size = width // 2
        self.words = nn.Linear(width, 2 * size)
        self.target = nn.Linear(2 * size + entry_width(width), 2 * size)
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
        hints: Tensor,
    ) -> Tensor:
        words, as_targets = (x.index_select(0, owners) for x in self.words(context).chunk(2, -1))
        target = self.target(torch.cat([(bags @ as_targets).flatten(1), entries], -1))
        shift, gate = (target + 3 * self.sources(sources))[:, None].chunk(2, -1)
        paths, gaps, rises, falls = ways
        way = [self.paths(paths), self.gaps(gaps), self.rises(rises), self.falls(falls)]
        way.append(self.members((bags[:, 1] > 0).long()))
        words = gelu(words * (1 + gate) + shift + self.way(10 * torch.cat(way, -1)) + hints)
        views: Tensor = self.norm(words + 2 * self.lstm(words)[0])
        return views


class SpanAttention(nn.Module):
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


class ElementHints(nn.Module):
    """Terms for what is known besides the words: the first pass, valence, and given elements."""

    def __init__(self, width: int) -> None:
        super().__init__()
        size, role = width // 2, role_width(width)
        self.words = _zeros(role + _WORD_HINTS, size)
        self.target = _zeros(3 * role + 2, size)
        self.odds = _weights_by_source(_SPAN_HINTS)
        self.spans = _zeros(_SPAN_HINTS, size)
        self.roles = _weights_by_source(_ROLE_HINTS)

    def of_words(
        self, roles: Tensor, valence: Tensor, given_roles: Tensor, votes: Tensor, marks: Tensor
    ) -> Tensor:
        """A term for each target's view of each word. The first of `marks` says it has votes."""
        inside, scored = votes.sum(-1, keepdim=True), marks[..., :1]
        voted = [
            inside,
            _log_odds(inside, 1 - inside) * scored,
            _log_odds(marks[..., 1:2], 1 - marks[..., 1:2]) * scored,
        ]
        words = self.words(torch.cat([votes @ roles, *voted, marks], -1))
        chosen = torch.stack(
            [(given_roles == 1).float(), (given_roles == 2).float(), valence[..., 0]], 1
        )
        summary = [(chosen @ roles).flatten(1), 2 * valence[..., :2].sum(1)]
        terms: Tensor = words + self.target(torch.cat(summary, -1))[:, None]
        return terms

    def of_roles(
        self,
        sources: Tensor,
        valence: Tensor,
        given_roles: Tensor,
        votes: Tensor,
        scored: Tensor,
        places: list[Tensor],
        in_target: Tensor,
    ) -> Tensor:
        """A term for each shortlisted span and role, from the votes at the span's `places`."""
        weights = self.roles(sources)[:, None, None].unbind(-1)
        terms = (given_roles == 1)[:, None] * weights[0] + (given_roles == 2)[:, None] * weights[1]
        for at, weight in zip(places, weights[2:5], strict=True):
            shares = states_at(votes, at)
            odds = _log_odds(shares, 1 - shares.sum(-1, keepdim=True))
            terms = terms + odds * scored.float().gather(1, at)[..., None] * weight
        inside = in_target[..., None].float()
        for start, weight in zip((0, VALENCE // 2), weights[5:7], strict=True):
            phrase, target = valence[:, None, :, start], valence[:, None, :, start + 1]
            share = phrase * (1 - inside) + target * inside
            seen = valence[:, None, :, start + VALENCE // 2 - 2].clamp(max=1)
            terms = terms + _log_odds(share, 1 - share) * seen * weight
        total: Tensor = terms + states_at(votes, places[-1]) * weights[7]
        return 3 * total


def _log_odds(yes: Tensor, no: Tensor) -> Tensor:
    return ((yes.clamp(min=0) + 3e-3) / (no.clamp(min=0) + 3e-3)).log() / 3


def _overlaps(words: Tensor, firsts: Tensor, lasts: Tensor) -> Tensor:
    """Count the marked words in each span."""
    passed = pad(words.long().cumsum(dim=1), (1, 0))
    return passed.gather(1, lasts + 1) - passed.gather(1, firsts)


class ElementScorer(nn.Module):
    """Scores every span cheaply, and then the roles of the best few."""

    def __init__(self, labels: WordLabels, width: int, dropout: float) -> None:
        super().__init__()
        size = width // 2
        self.viewer = TargetEncoder(labels, width)
        self.edges = nn.Linear(size, 3 + SHAPES + 1)
        self.width_odds = nn.Parameter(torch.full((WIDTHS + 1,), -3.0))
        self.spans = nn.Linear(3 * size + 2 + 2 * _PLACE, size)
        self.shapes, self.widths = embedding(SHAPES, _PLACE), embedding(WIDTHS, _PLACE)
        self.rivalry = SpanAttention(size)
        self.dropout = nn.Dropout(dropout / 2)
        self.output = nn.Linear(size, role_width(width) + 1 + len(RolePart))
        self.hints = ElementHints(width)
        self.scale = 2 * role_width(width) ** -0.5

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
        valence: Tensor,
        votes: Tensor,
        openings: Tensor,
        scored: Tensor,
        given_words: Tensor,
        given_roles: Tensor,
        known_ends: Tensor,
        known_spans: Tensor,
        phrases: Tensor,
        firsts: Tensor,
        lasts: Tensor,
        heads: Tensor,
        shapes: Tensor,
        widths: Tensor,
    ) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The log odds of each span, the numbers of the best, and their roles and pieces.

        The last two are log probabilities. The roles' first column stands for no role.
        """
        marks = torch.stack([scored.float(), openings, 3 * given_words.float()], -1)
        marks = torch.cat([marks, 3 * known_ends.float().index_select(0, owners)], -1)
        hints = self.hints.of_words(roles, valence, given_roles, votes, marks)
        ways = paths, gaps, rises, falls
        views = self.viewer(context, owners, sources, bags, entries, ways, hints)
        spans = [each.index_select(0, owners) for each in (firsts, lasts, heads, shapes, widths)]
        firsts, lasts, _, shapes, _ = spans
        # A span lies within the target or apart from it, and apart from what is given.
        shared = _overlaps(bags[:, 1] > 0, firsts, lasts)
        possible = ((shared == 0) | (shared > lasts - firsts)) & (shapes > 0)
        possible = possible & (_overlaps(given_words, firsts, lasts) == 0)
        likely = (10 * phrases - 5).sigmoid()
        traits = torch.stack(
            [2 * phrases, likely, (phrases > 0).float(), 2 * known_spans.float()], -1
        )
        traits = traits.index_select(0, owners)
        odds = self._span_odds(views, *spans)
        odds = odds + 3 * (traits * self.hints.odds(sources)[:, None]).sum(-1)
        odds = torch.where(possible, odds, IMPOSSIBLE)
        best, chosen = odds.topk(SHORTLIST, dim=1)
        firsts, lasts, heads, shapes, widths = (each.gather(1, chosen) for each in spans)
        told = best.detach()
        parts = [states_at(views, places) for places in (firsts, lasts, heads)]
        parts.append(torch.stack([3 * told.sigmoid(), told.clamp(-9, 9) / 3], -1))
        parts += [10 * self.shapes(shapes), 10 * self.widths(widths)]
        hidden = self.spans(torch.cat(parts, -1)) + self.hints.spans(states_at(traits, chosen))
        output = self.output(self.dropout(gelu(self.rivalry(hidden, firsts, lasts, told))))
        none, pieces, queries = (
            output[..., :1],
            output[..., 1 : 1 + len(RolePart)],
            output[..., 1 + len(RolePart) :],
        )
        fits = (queries @ roles.transpose(1, 2)) * self.scale
        places, in_target = [firsts, lasts, heads], shared.gather(1, chosen) > 0
        fits = fits + self.hints.of_roles(
            sources, valence, given_roles, votes, scored, places, in_target
        )
        fits = fits.masked_fill(~offered[:, None], IMPOSSIBLE)
        scores = torch.cat([none - best[:, :, None], fits], -1)
        return odds, chosen, scores.log_softmax(-1), pieces.log_softmax(-1)

    def _span_odds(
        self,
        views: Tensor,
        firsts: Tensor,
        lasts: Tensor,
        heads: Tensor,
        shapes: Tensor,
        widths: Tensor,
    ) -> Tensor:
        """A sum over a span's two ends, the words inside, its head in this shape, its width."""
        edges = self.edges(views)
        inside = edges[:, :, 2].cumsum(dim=1) / 4
        odds = (edges[:, :, 0] - inside).gather(1, firsts) + (edges[:, :, 1] + inside).gather(
            1, lasts
        )
        odds = odds + edges[:, :, 3:].flatten(1).gather(1, heads * (SHAPES + 1) + shapes)
        total: Tensor = odds + self.width_odds.expand(widths.shape[0], -1).gather(1, widths)
        return total


class NullScorer(nn.Module):
    """Scores no null instantiation and each kind of one, for the roles that have no words."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        size, role, facts = width // 3, role_width(width), VALENCE + ROLE_STATES
        self.dropout = nn.Dropout(dropout)
        self.target = nn.Linear(2 * width + entry_width(width) + 2 * role + 2, 2 * size)
        self.sources = embedding(len(SOURCES), 2 * size)
        self.role = nn.Linear(role + facts, size)
        self.hidden = nn.Linear(size, size)
        self.output = _zeros(size + facts, 1 + len(NULL_KINDS))
        # Most roles are simply absent.
        nn.init.constant_(self.output.bias[:1], 3.0)

    def forward(
        self,
        context: Tensor,
        owners: Tensor,
        sources: Tensor,
        bags: Tensor,
        entries: Tensor,
        roles: Tensor,
        valence: Tensor,
        states: Tensor,
        given_roles: Tensor,
    ) -> Tensor:
        present = torch.stack([states[..., 0], (given_roles == 2).float()], 1)
        around = self.dropout((bags @ context.index_select(0, owners)).flatten(1))
        target = torch.cat([around, entries, (present @ roles).flatten(1), present.sum(-1)], -1)
        shift, gate = (self.target(target) + 3 * self.sources(sources))[:, None].chunk(2, -1)
        facts = 3 * torch.cat([valence, states], -1)
        hidden = gelu(self.role(torch.cat([roles, facts], -1)) * (1 + gate) + shift)
        scores: Tensor = self.output(torch.cat([gelu(self.hidden(hidden)), facts], -1))
        return scores
