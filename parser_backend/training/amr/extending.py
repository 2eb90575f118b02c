"""A trained model's AMR tables and weights, with room for a project's own concepts and roles."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.amr.prediction.counts import ConceptCounts, Counts
from parser_backend.layers.amr.prediction.lexicon import (
    AmrLabels,
    AmrLexicon,
    Argument,
    ConceptUsage,
    Core,
    general_role,
)
from parser_backend.layers.amr.prediction.network import TRAITS
from parser_backend.layers.amr.roles import is_core
from parser_backend.training.amr.readings import Reading
from parser_backend.training.amr.tables import usable_shells, with_usages
from parser_backend.training.restoring import Weights
from parser_backend.training.semantic.labels import common

_LEAST_SEEN = 2
"""How often a new concept or shell must occur to get weights of its own."""
_USUAL = 4
"""A new output starts from the first few, such as the core roles. Rare ones score too low."""

_Usages = Mapping[str, Sequence[ConceptUsage]]


def with_labels(lexicon: AmrLexicon, readings: Sequence[Reading]) -> AmrLexicon:
    """Known labels keep their numbers. A roleset gains the core roles that it is seen with."""
    old, graphs = lexicon.labels, [reading.graph for reading in readings]
    concepts = dict(old.concepts)
    for concept in common((node.label for graph in graphs for node in graph.nodes), _LEAST_SEEN):
        concepts.setdefault(concept, len(concepts) + 1)
    roles, arguments = dict.fromkeys(old.roles), dict(lexicon.arguments)
    for graph in graphs:
        for source, role, _ in graph.relations:
            if role != ":name":
                roles.setdefault(general_role(role))
            if is_core(role) and (roleset := graph.nodes[source].label) in arguments:
                arguments[roleset] = {role: Argument("", 0, 0), **arguments[roleset]}
    shells = dict.fromkeys([*old.shells, *usable_shells(readings, _LEAST_SEEN)])
    return replace(lexicon, labels=AmrLabels(concepts, [*roles], [*shells]), arguments=arguments)


def novelties(old: AmrLabels, new: AmrLabels, readings: Sequence[Reading]) -> Iterator[Hashable]:
    """Each use of a new role or shell. New concepts come from the tables, and need no learning."""
    added = {*new.roles[len(old.roles) :], *new.shells[len(old.shells) :]}
    for reading in readings:
        roles = (general_role(role) for _, role, _ in reading.graph.relations)
        yield from (x for x in (*roles, *(piece.shell for piece in reading.pieces)) if x in added)


def with_more_usages(lexicon: AmrLexicon, readings: Sequence[Reading]) -> AmrLexicon:
    more = with_usages(lexicon, readings)
    return replace(
        lexicon,
        phrases=_added_usages(lexicon.phrases, more.phrases),
        lemmas=_added_usages(lexicon.lemmas, more.lemmas),
        concepts=_added(lexicon.concepts, more.concepts),
    )


def added_inventories(one: ConceptCounts, other: ConceptCounts) -> ConceptCounts:
    def by_key(ours: Mapping[str, Counts], theirs: Mapping[str, Counts]) -> dict[str, Counts]:
        return {**ours, **{key: _added(ours.get(key, {}), each) for key, each in theirs.items()}}

    return ConceptCounts(
        _added(one.concepts, other.concepts),
        _added(one.roles, other.roles),
        by_key(one.roles_by_concept, other.roles_by_concept),
        by_key(one.concepts_by_word, other.concepts_by_word),
    )


def grown(weights: Weights, old: AmrLabels, new: AmrLabels) -> Weights:
    """A scorer's weights, in which each new label starts out as the unknown or a usual one."""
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


def _added(one: Counts, other: Counts) -> Counts:
    return dict((Counter(one) + Counter(other)).most_common())


def _added_usages(old: _Usages, new: _Usages) -> _Usages:
    table = dict(old)
    for words, usages in new.items():
        by_core: dict[Core, ConceptUsage] = {usage.core: usage for usage in old.get(words, ())}
        for usage in usages:
            by_core[usage.core] = (
                _sum(by_core[usage.core], usage) if usage.core in by_core else usage
            )
        table[words] = list(by_core.values())
    return table


def _sum(one: ConceptUsage, other: ConceptUsage) -> ConceptUsage:
    shells = Counter({other.shell: other.shell_times}) + Counter({one.shell: one.shell_times})
    return ConceptUsage(one.core, one.times + other.times, *shells.most_common(1)[0])
