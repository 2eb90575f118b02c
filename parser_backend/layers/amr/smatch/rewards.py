"""The triples that Smatch counts, and what each pairing of variables would earn."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from parser_backend.layers.amr.spelling import unquote
from parser_backend.layers.amr.triples import Triple, attributes, relations
from parser_backend.layers.amr.value import Amr

Numbers: TypeAlias = NDArray[np.intp]
Weights: TypeAlias = NDArray[np.float64]


class Triples(NamedTuple):
    """`properties` are said of one variable, and `relations` of two."""

    variables: list[str]
    properties: list[Triple]
    relations: list[Triple]

    @property
    def size(self) -> int:
        return len(self.properties) + len(self.relations)


class Matching(NamedTuple):
    """`chosen` is 1 in each cell whose variables are paired, and 0 elsewhere."""

    score: int
    chosen: Weights
    optimal: bool = False


def counted_triples(value: Amr) -> Triples:
    """Each triple counts once. Case, quotes and `:wiki` do not count."""
    properties = [Triple(top.variable, ":top", "") for top in value.trees[:1]]
    properties += [Triple(v, ":instance", node.concept) for v, node in value.instances.items()]
    properties += [triple for triple in attributes(value) if triple.role != ":wiki"]
    plain = (Triple(v, role.lower(), unquote(text).lower()) for v, role, text in properties)
    related = (triple._replace(role=triple.role.lower()) for triple in relations(value))
    return Triples(list(value.instances), list(dict.fromkeys(plain)), list(dict.fromkeys(related)))


@dataclass(frozen=True)
class Rewards:
    """A *cell* pairs a variable of each graph, and is numbered row by row in `shape`.

    `alone` is what a cell earns by itself. A *link* pairs two relations with the same role, whose
    numbers are in `ours` and `theirs`. It earns 1 if its cells in `sources` and `targets` are
    both chosen.
    """

    shape: tuple[int, int]
    alone: Weights
    sources: Numbers
    targets: Numbers
    ours: Numbers
    theirs: Numbers

    @classmethod
    def between(cls, ours: Triples, theirs: Triples) -> Self:
        height, width = len(ours.variables), len(theirs.variables)
        row = {variable: number * width for number, variable in enumerate(ours.variables)}
        column = {variable: number for number, variable in enumerate(theirs.variables)}
        holders, by_role = defaultdict(list), defaultdict(list)
        for variable, role, text in theirs.properties:
            holders[role, text].append(column[variable])
        for number, (source, role, target) in enumerate(theirs.relations):
            by_role[role, source == target].append((number, column[source], column[target]))
        cells = [row[v] + n for v, role, text in ours.properties for n in holders[role, text]]
        alone = np.bincount(np.array(cells, np.intp), minlength=height * width).astype(np.float64)
        links = [np.empty((0, 4), np.intp)]
        for number, (source, role, target) in enumerate(ours.relations):
            if alike := by_role[role, source == target]:
                ends = [(row[source] + s, row[target] + t, number, n) for n, s, t in alike]
                links.append(np.array(ends, np.intp))
        return cls((height, width), alone, *np.concatenate(links).T)

    def assign(self, weights: Weights) -> Matching:
        """The matching whose cells weigh most, with what it really earns."""
        rows, columns = linear_sum_assignment(weights.reshape(self.shape), maximize=True)
        chosen = np.zeros_like(self.alone)
        chosen[rows * self.shape[1] + columns] = 1
        score = self.alone @ chosen + chosen[self.sources] @ chosen[self.targets]
        return Matching(round(float(score)), chosen)

    def spread(self, to_sources: Weights, to_targets: Weights) -> Weights:
        """What each cell earns if each link pays these amounts to its two cells."""
        size = self.alone.size
        paid = np.bincount(self.sources, to_sources, size) + np.bincount(
            self.targets, to_targets, size
        )
        return self.alone + paid

    def given(self, chosen: Weights) -> Weights:
        """What each cell would earn beside those that are chosen."""
        return self.spread(chosen[self.targets], chosen[self.sources])

    def rewarded(self, chosen: Weights) -> list[tuple[int, int]]:
        """The rows and columns of the chosen cells that earn something."""
        cells = np.flatnonzero(chosen * self.given(chosen))
        return [divmod(int(cell), self.shape[1]) for cell in cells]
