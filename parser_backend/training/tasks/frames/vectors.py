"""Vectors for entries and roles.

New ones are made from names and definitions, so that rare ones borrow from their like. A model
keeps only the finished table, which fine-tuning then adjusts.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import get_args

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.sparse import coo_array
from torch import Tensor, nn

from parser_backend.layers.frames.prediction.knowledge import Knowledge
from parser_backend.layers.frames.prediction.lexicon import UNLISTED, Repertoire
from parser_backend.layers.frames.value import INVENTORIES
from parser_backend.lexicons.base import Standing
from parser_backend.model.semantic.heads import WordVectors
from parser_backend.training.tasks.context import Forgetting, common, embedding, numbered

_LEAST_SEEN = 3
"""How often an entry or a role must occur to have an embedding of its own."""
_LONGEST_TEXT = 40
_COMMON_SHARE = 1e-3
"""A word that makes up this share of the texts counts half as much as a rare one."""
_COMPONENTS = 256
"""The texts' vectors are cut to this many principal components, which makes a step cheaper."""
_STRIDE = 10
"""Vectors are about this much larger than the weights that they share a learning rate with."""

_Table = NDArray[np.float32]


class DefinedVectors(nn.Module):
    """Takes the numbers of entries, or of roles."""

    def __init__(
        self, texts: Tensor, kinds: Tensor, seen: Iterable[int], width: int, dropout: float
    ) -> None:
        """`kinds` has a row of labels for each, which it shares with others."""
        super().__init__()
        familiar = common(seen, _LEAST_SEEN)
        self.texts, self.kinds = nn.Buffer(texts), nn.Buffer(kinds)
        self.selves = nn.Buffer(torch.zeros(len(texts), dtype=torch.int64))
        self.selves[familiar] = torch.arange(len(familiar)) + 1
        self.forgetting = Forgetting(dropout / 2)
        self.reading = nn.Linear(texts.shape[1], width)
        self.shared = embedding(int(kinds.max()), width)
        self.own = embedding(len(familiar), width)

    def forward(self, numbers: Tensor) -> Tensor:
        distinct, places = torch.unique(numbers, return_inverse=True)
        vectors = self.reading(self.texts.index_select(0, distinct))
        vectors = vectors + self.shared(self.kinds[distinct]).sum(dim=1)
        vectors = vectors + self.own(self.forgetting(self.selves[distinct]))
        return nn.functional.embedding(places, vectors)

    def table(self) -> Tensor:
        return self.eval().forward(torch.arange(len(self.texts))).detach()


def describe_entries(repertoire: Repertoire, vectors: WordVectors) -> tuple[Tensor, Tensor]:
    """The `texts` and `kinds` of DefinedVectors."""
    entries = repertoire.entries
    texts = [
        [entry.name for entry in entries],
        [" ".join(entry.lemmas) for entry in entries],
        [entry.gloss for entry in entries],
    ]
    kinds = [[number in repertoire.frames] for number in range(len(entries))]
    return _gists(texts, vectors), torch.tensor(kinds, dtype=torch.int64)


def describe_roles(repertoire: Repertoire, vectors: WordVectors) -> tuple[Tensor, Tensor]:
    """Roles of the same name share an embedding, and so do those of the same standing."""
    roles, standings = repertoire.roles, get_args(Standing)
    names = numbered((role.name for role in roles), least=2)
    texts = [[role.name for role in roles], [role.description for role in roles]]
    kinds = [[names.get(r.name, 0), len(names) + 1 + standings.index(r.standing)] for r in roles]
    return _gists(texts, vectors), torch.tensor(kinds)


def _gists(columns: Sequence[Sequence[str]], vectors: WordVectors) -> Tensor:
    table = torch.cat([_gist(texts, vectors) for texts in columns], dim=1)
    table -= table.mean(dim=0)
    reduced = table @ torch.linalg.eigh(table.T @ table)[1][:, -_COMPONENTS:]
    return nn.functional.rms_norm(reduced, reduced.shape[1:])


def _gist(texts: Sequence[str], vectors: WordVectors) -> Tensor:
    """The mean vector of each text's words, in which common words count less."""
    worded = [re.findall(r"[a-z]+", text.lower())[:_LONGEST_TEXT] or ["_"] for text in texts]
    counts = Counter(word for words in worded for word in words)
    numbers = {word: number for number, word in enumerate(counts)}
    rows = np.repeat(np.arange(len(texts)), list(map(len, worded)))
    columns = np.array([numbers[word] for words in worded for word in words])
    shares = np.array(list(counts.values())) / counts.total()
    weights = _COMMON_SHARE / (_COMMON_SHARE + shares[columns])
    sums = coo_array((weights, (rows, columns))).tocsr() @ vectors.of(list(counts))
    return nn.functional.rms_norm(torch.from_numpy(sums).float(), [vectors.width])


class TunedVectors(nn.Module):
    """A finished table of entries or roles, in which some rows can move."""

    def __init__(self, table: _Table, movable: Iterable[int]) -> None:
        super().__init__()
        rows = sorted(set(movable))
        self.start = nn.Buffer(torch.as_tensor(table))
        self.slots = nn.Buffer(torch.zeros(len(table), dtype=torch.int64))
        self.slots[rows] = torch.arange(len(rows)) + 1
        self.moves = nn.Embedding(len(rows) + 1, table.shape[1], padding_idx=0)
        nn.init.zeros_(self.moves.weight)

    def forward(self, numbers: Tensor) -> Tensor:
        vectors: Tensor = self.start[numbers] + _STRIDE * self.moves(self.slots[numbers])
        return vectors

    def table(self) -> Tensor:
        return self.forward(torch.arange(len(self.start))).detach()


def carried_vectors(old: Knowledge, new: Repertoire) -> tuple[_Table, _Table]:
    """Of entries and of roles. A new one starts as the average of its kind, or of its name."""
    before = old.repertoire
    entries = old.entries.at(np.arange(len(before.entries)))
    roles = old.roles.at(np.arange(len(before.roles)))
    namesakes = defaultdict(list)
    for number, role in enumerate(before.roles):
        namesakes[role.name].append(number)
    entry_rows = [entries[UNLISTED]]
    role_rows = list(roles[: before.first_roles[UNLISTED + 1]])
    for inventory in INVENTORIES:
        numbers = before.numbers[inventory]
        average = entries[list(numbers.values()) or [UNLISTED]].mean(axis=0)
        for name, entry in new.lexicons[inventory].entries.items():
            was = numbers.get(name)
            entry_rows.append(average if was is None else entries[was])
            kept = roles[:0] if was is None else roles[slice(*before.first_roles[was : was + 2])]
            added = (namesakes.get(role.name, slice(None)) for role in entry.roles[len(kept) :])
            role_rows += [*kept, *(roles[alike].mean(axis=0) for alike in added)]
    return np.array(entry_rows), np.array(role_rows)
