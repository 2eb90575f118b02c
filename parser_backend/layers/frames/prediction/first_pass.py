"""What the encoder's own heads say about frames, roles and phrases, as input for the scorers.

An encoder that lacks a head gives zeros, and so does a label that the head lacks.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Integers, Mask, log_softmax
from parser_backend.layers.frames.prediction.lexicon import RELATIVE, Repertoire
from parser_backend.layers.frames.prediction.targets import Inputs, Target
from parser_backend.layers.frames.value import Inventory
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.syntax import Syntax

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

FRAME_HEADS: dict[Inventory, str] = {"framenet": "fn.frames", "propbank": "pb.frames"}
ROLE_HEADS: dict[Inventory, str] = {"framenet": "fn.roles", "propbank": "pb.roles"}
OUTSIDE, CONTINUED, RARE = "O", "+", "rare"
"""The labels of a word that is no target or in no role, of a target's later words, and the stem
of the labels that stand for rare ones."""

TARGET_VOTES, SENSE_VOTES = 7, 3
"""How many numbers the heads give for a candidate target, and for each of its entries."""
LEAST_SHARE = 0.01
"""Added to an entry's share of the votes, so that one which the head lacks can still be chosen."""

_PHRASES = "trees.spans"
_MISSING = -1
_TINY = 1e-4
_SUREST = np.log((1 - _TINY) / _TINY) / 3
_SPANS_AT_ONCE = 5000


def rare_frame(frame: str) -> str:
    """Return the label that stands for a rare frame. A roleset keeps its sense number.

    >>> rare_frame("Cooking_creation"), rare_frame("stew.02")
    ('rare', 'rare02')
    """
    return RARE + frame[-2:] * frame[-1].isdigit()


class Columns:
    """Where the heads of one inventory have each entry and each role."""

    def __init__(self, repertoire: Repertoire, frames: Sequence[str], roles: Sequence[str]) -> None:
        self._repertoire = repertoire
        self._frames = {label: column for column, label in enumerate(frames)}
        self._roles = {label: column for column, label in enumerate(roles)}
        self.no_target, self.continued = (self._frames.get(x, 0) for x in (OUTSIDE, CONTINUED))
        self.no_role = self._roles.get(OUTSIDE, 0)
        self.of_frames = cache(self._of_frames)
        self.of_roles = cache(self._of_roles)

    @cached_property
    def of_framenet(self) -> Integers:
        """The columns of all FrameNet's frames."""
        repertoire = self._repertoire
        return np.array(self._of_frames(tuple(map(repertoire.name, repertoire.frames))))

    def _of_frames(self, names: tuple[str, ...]) -> list[int]:
        columns = self._frames
        return [columns.get(x, columns.get(rare_frame(x), _MISSING)) for x in names] or [_MISSING]

    def _of_roles(self, entry: int) -> Integers:
        """By role: its first word, a later word, and a relative pronoun that stands for it."""
        prefixes = ("B-", "I-", f"B-{RELATIVE}")
        names = self._repertoire.role_set(entry).names
        columns = [[self._roles.get(x + name, _MISSING) for x in prefixes] for name in names]
        return np.array(columns, dtype=np.int64).reshape(-1, len(prefixes))


class FirstPass:
    """The scores of one inventory's heads for the visible words of a sentence."""

    def __init__(self, scores: "Scores", syntax: Syntax, inventory: Inventory, columns: Columns):
        self._scores, self._inventory, self._columns = scores, inventory, columns
        self._numbers = np.array([word.number for word in syntax.words])
        head = FRAME_HEADS[inventory]
        self._frames = scores.word_scores(head) if scores.has(head) else None

    @staticmethod
    def labels(scores: "Scores", inventory: Inventory) -> list[tuple[str, ...]]:
        heads = FRAME_HEADS[inventory], ROLE_HEADS[inventory]
        return [scores.labels(head) if scores.has(head) else () for head in heads]

    def targets(self, targets: Sequence[Target]) -> NDArray[np.float32]:
        """Say how likely each candidate's first word starts a target, and its last continues it."""
        if self._frames is None:
            return np.zeros((len(targets), TARGET_VOTES), dtype=np.float32)
        ends = self._numbers[np.array([(t.places[0], t.places[-1]) for t in targets])]
        outside = np.exp(self._frames[ends[:, 0], self._columns.no_target], dtype=np.float64)
        inside, continued = np.exp(self._frames[ends, self._columns.continued], dtype=np.float64).T
        is_phrase = ends[:, 0] != ends[:, 1]
        starts, listed = 1 - outside - inside, self._listed(self._frames, targets).sum(axis=1)
        votes = np.array([starts, listed, inside, continued, starts, listed, continued])
        votes[4:] = _log_odds(votes[4:])
        votes[3::3] *= is_phrase
        return votes.T.astype(np.float32, order="C")

    def senses(self, targets: Sequence[Target]) -> NDArray[np.float32]:
        """By target and listed entry: its share of the listed ones, the logarithm, and its odds."""
        if self._frames is None:
            most = max(len(target.listing.entries) or 1 for target in targets)
            return np.zeros((len(targets), most, SENSE_VOTES), dtype=np.float32)
        listed = self._listed(self._frames, targets)
        shares = listed / (listed.sum(axis=1, keepdims=True) + _TINY**2)
        votes = [shares, np.log(shares + _TINY) / 3, _log_odds(listed)]
        return np.stack(votes, axis=-1, dtype=np.float32)

    def all_frames(self, target: Target) -> Floats:
        """Give the log probability of each of FrameNet's frames."""
        columns = self._columns.of_framenet
        if self._frames is None:
            return np.full(len(columns), -np.inf)
        scores = self._frames[self._numbers[target.places[0]], columns].astype(np.float64)
        return log_softmax(np.where(columns == _MISSING, scores.min(), scores))

    def roles(self, targets: Sequence[Target], entries: Sequence[int], near: Mask) -> Inputs:
        """Give `votes`, by target, word and role, and `openings`: whether any role starts there.

        FrameNet's head has so many labels that only the words `near` a target are worth the time.
        """
        head, by_target = ROLE_HEADS[self._inventory], list(map(self._columns.of_roles, entries))
        columns = np.full((len(targets), max(*map(len, by_target), 1), 3), _MISSING)
        for row, own in zip(columns, by_target, strict=True):
            row[: len(own)] = own
        votes = np.zeros((*near.shape, columns.shape[1]), dtype=np.float32)
        openings = np.zeros(near.shape, dtype=np.float32)
        scored = (near | (self._inventory == "propbank")) & self._scores.has(head)
        rows, words = np.nonzero(scored)
        if len(rows):
            firsts = self._numbers[[target.places[0] for target in targets]][rows]
            scores = self._scores.pair_scores(head, firsts + 1, self._numbers[words] + 1)
            wanted = columns[rows]
            tags = np.exp(scores[np.arange(len(rows))[:, None, None], wanted]) * (wanted >= 0)
            tags = tags.transpose(2, 0, 1)
            starts = tags[0] + tags[2]
            inside = starts + tags[1]
            total = inside.sum(axis=1) + np.exp(scores[:, self._columns.no_role]) + _TINY**2
            votes[rows, words] = inside / total[:, None]
            openings[rows, words] = starts.sum(axis=1) / total
        return {"votes": votes, "openings": openings, "scored": scored}

    def _listed(self, frames: NDArray[np.float32], targets: Sequence[Target]) -> Floats:
        columns = pad([self._columns.of_frames(t.listing.names) for t in targets], _MISSING)
        firsts = self._numbers[[target.places[0] for target in targets]]
        listed: Floats = np.exp(frames[firsts[:, None], columns], dtype=np.float64)
        listed[columns == _MISSING] = 0
        return listed


def phrase_odds(
    scores: "Scores", firsts: Integers, lasts: Integers, wanted: Mask
) -> NDArray[np.float32]:
    """Say how sure the head for phrase structure is of the `wanted` spans, from 0 to 1."""
    odds = np.zeros(len(firsts), dtype=np.float32)
    rows = np.flatnonzero(wanted & scores.has(_PHRASES))
    for start in range(0, len(rows), _SPANS_AT_ONCE):
        some = rows[start : start + _SPANS_AT_ONCE]
        none = scores.pair_scores(_PHRASES, firsts[some] + 1, lasts[some] + 1)[:, 0]
        odds[some] = (_log_odds(1 - np.exp(none, dtype=np.float64)) / _SUREST + 1) / 2
    # The scorer asks whether it is above 0, and in training's half precision the least is 0.
    odds[odds < _TINY**2] = 0
    return odds


def _log_odds(probabilities: Floats) -> Floats:
    """Scaled to the size of the other inputs."""
    bounded = np.minimum(np.maximum(probabilities, _TINY), 1 - _TINY)
    odds: Floats = np.log(bounded / (1 - bounded)) / 3
    return odds
