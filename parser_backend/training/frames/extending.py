"""A trained model's frames and rolesets, with those of a project's annotations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parser_backend.layers.frames.prediction.lexicon import (
    RELATIVE,
    UNLISTED,
    Dictionary,
    Repertoire,
    Usage,
    Use,
)
from parser_backend.layers.frames.prediction.parser import Knowledge
from parser_backend.layers.frames.prediction.targets import Target, places_of
from parser_backend.layers.frames.value import INVENTORIES, Inventory
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole, plain_name
from parser_backend.training.frames.passages import Passage

_STRIDE = 10
"""Vectors are about this much larger than the weights that they share a learning rate with."""

_Table = NDArray[np.float32]


class TunedVectors(nn.Module):
    """A finished table of entries or roles, in which some rows can move."""

    def __init__(self, table: _Table, movable: Iterable[int]) -> None:
        super().__init__()
        rows = sorted(set(movable))
        self.start = torch.from_numpy(table)
        self.slots = torch.zeros(len(table), dtype=torch.int64)
        self.slots[rows] = torch.arange(len(rows)) + 1
        self.moves = nn.Embedding(len(rows) + 1, table.shape[1], padding_idx=0)
        nn.init.zeros_(self.moves.weight)

    def forward(self, numbers: Tensor) -> Tensor:
        vectors: Tensor = self.start[numbers] + _STRIDE * self.moves(self.slots[numbers])
        return vectors

    def table(self) -> Tensor:
        return self.forward(torch.arange(len(self.start))).detach()


def extended_repertoire(
    old: Knowledge, passages: Mapping[Inventory, Sequence[Passage]]
) -> Repertoire:
    """With every frame, role and evoking word that the passages show."""
    return Repertoire(
        {
            name: _extended(old.repertoire.lexicons[name], passages[name], old.dictionaries[name])
            for name in INVENTORIES
        }
    )


def novelties(
    old: Repertoire, passages: Mapping[Inventory, Sequence[Passage]]
) -> Iterator[tuple[str, ...]]:
    """Each use of a new frame or roleset, or of a new role in a known one."""
    for instance in (x for some in passages.values() for each in some for x in each.instances):
        entry = old.number(instance.frame)
        if entry is None or entry == UNLISTED:
            yield (instance.frame,)
        else:
            roles = (each.role.removeprefix(RELATIVE) for each in instance.elements)
            yield from ((instance.frame, x) for x in roles if x not in old.role_set(entry).names)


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


def added_usage(old: Usage, new: Usage) -> Usage:
    usage = dict(old)
    for lemma, uses in new.items():
        known = old.get(lemma, {})
        totals = {kind: Use.total([use, known.get(kind, Use(0, {}))]) for kind, use in uses.items()}
        usage[lemma] = {**known, **totals}
    return usage


def _extended(lexicon: Lexicon, passages: Sequence[Passage], dictionary: Dictionary) -> Lexicon:
    changed: dict[str, Entry] = {}
    is_roleset = dictionary.inventory == "propbank"
    for syntax, instances, *_ in passages:
        for instance in instances:
            name = plain_name(instance.frame) if is_roleset else instance.frame
            entry = changed.get(name) or lexicon.entries.get(name) or Entry(name, "")
            headword = Target.at(places_of(instance, syntax), syntax, dictionary).headword
            unit = instance.unit or f"{headword.lemma.replace('-', ' ')}.{headword.part_of_speech}"
            used = dict.fromkeys(each.role.removeprefix(RELATIVE) for each in instance.elements)
            known = {role.name for role in entry.roles}
            # PropBank's modifiers belong to no one roleset.
            new = (x for x in used if x not in known and (x[3:].isdecimal() or not is_roleset))
            changed[name] = entry._replace(
                lemmas=tuple(dict.fromkeys([*entry.lemmas, plain_name(headword.lemma)])),
                units=entry.units if is_roleset else tuple(dict.fromkeys([*entry.units, unit])),
                roles=(*entry.roles, *(LexiconRole(role, "") for role in new)),
            )
    return lexicon.extended(changed.values(), ())
