"""The DEPS cell, which lists a node's incoming edges in the enhanced graph."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from parser_backend.layers.ud.value import BLANK, TOP, Id, Row, UdAnalysis

UNSPECIFIED = "dep"


class Dep(NamedTuple):
    head: Id
    label: str


class Deps(NamedTuple):
    """A parsed DEPS cell. `unreadable` holds the items that are not of the form `head:label`."""

    edges: tuple[Dep, ...]
    unreadable: tuple[str, ...]


@lru_cache(maxsize=1 << 14)
def read_deps(cell: str) -> Deps:
    edges, unreadable = [], []
    for item in [] if cell == BLANK else cell.split("|"):
        written, _, label = item.partition(":")
        if (head := Id.parse(written)) and label:
            edges.append(Dep(head, label))
        else:
            unreadable.append(item)
    return Deps(tuple(edges), tuple(unreadable))


def write_deps(edges: Iterable[Dep], unreadable: Iterable[str] = ()) -> str:
    """Write a DEPS cell, with its edges sorted and each only once.

    >>> write_deps(*read_deps("10:obj|2.1:nsubj|10:obj"))
    '2.1:nsubj|10:obj'
    """
    items = [f"{head}:{label}" for head, label in sorted(set(edges))]
    return "|".join([*items, *unreadable]) or BLANK


def basic_edge(row: Row) -> Dep | None:
    """The word's basic arc as an enhanced edge, which must have a label."""
    if row.head is None:
        return None
    return Dep(Id(row.head), UNSPECIFIED if row.deprel == BLANK else row.deprel)


def matching_edge(row: Row) -> Dep | None:
    """The enhanced edge that repeats the basic arc, perhaps with a case marker added.

    >>> matching_edge(Row(head=2, deprel="obl", deps="2:obl:in|5:obl:in")).label
    'obl:in'
    """
    basic = basic_edge(row)
    edges = read_deps(row.deps).edges
    if basic is None or basic in edges:
        return basic
    longer = (e for e in edges if e.head == basic.head and e.label.startswith(f"{basic.label}:"))
    return next(longer, None)


def rows_by_id(value: UdAnalysis) -> dict[Id, Row]:
    """Map ids to the rows of words and empty nodes, in sentence order."""
    rows = dict(zip(_word_ids(len(value.words)), value.words, strict=True))
    if not value.empty_nodes:
        return rows
    rows |= {Id(node.after, node.rank): node.row for node in value.empty_nodes}
    return dict(sorted(rows.items()))


@lru_cache(maxsize=1 << 7)
def _word_ids(words: int) -> tuple[Id, ...]:
    return tuple(map(Id, range(1, words + 1)))


def is_enhanced(rows: Mapping[Id, Row]) -> bool:
    return any(row.deps != BLANK or id.rank for id, row in rows.items())


def unreached(rows: Mapping[Id, Row], sources: Iterable[Id] = ()) -> list[Id]:
    """The nodes to which no path of enhanced edges leads from the root, or from `sources`."""
    dependents: dict[Id, list[Id]] = {}
    for id, row in rows.items():
        for edge in read_deps(row.deps).edges:
            dependents.setdefault(edge.head, []).append(id)
    frontier = [TOP, *sources]
    for node in frontier:
        frontier += dependents.pop(node, ())
    reached = set(frontier)
    return [id for id in rows if id not in reached]
