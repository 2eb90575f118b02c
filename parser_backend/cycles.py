"""Whether a directed graph has a cycle."""

from collections.abc import Hashable, Iterable
from graphlib import CycleError, TopologicalSorter


def has_cycle(edges: Iterable[tuple[Hashable, Hashable]]) -> bool:
    """Few graphs do, so checks ask this before they load NetworkX to say where.

    >>> has_cycle(["ab", "bc", "ac"]), has_cycle(["ab", "bc", "ca"]), has_cycle(["aa"])
    (False, True, True)
    """
    sorter = TopologicalSorter[Hashable]()
    for source, target in edges:
        sorter.add(target, source)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
