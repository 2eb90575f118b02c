"""What can be asked of a sentence's graph as a whole."""

from collections.abc import Callable
from itertools import combinations

from parser_backend.patterns.grove import Arc, Grove


def extent(places: Callable[[int], tuple[int, ...]], arc: Arc) -> tuple[int, int] | None:
    """The first and the last of the two places that an edge joins."""
    head, dependent = places(arc[0]), places(arc[1])
    return (min(head[0], dependent[0]), max(head[0], dependent[0])) if head and dependent else None


def cross(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def _is_cyclic(grove: Grove, sentence: int) -> bool:
    return any(arc[0] in grove.ancestors(arc[0]) for arc in grove.arcs_by_sentence[sentence])


def _is_forest(grove: Grove, sentence: int) -> bool:
    arcs = grove.arcs_by_sentence[sentence]
    return len({arc[1] for arc in arcs}) == len(arcs) and not _is_cyclic(grove, sentence)


def _is_tree(grove: Grove, sentence: int) -> bool:
    """An empty node that no basic edge reaches is no part of the basic tree."""
    arcs, kinds = grove.arcs_by_sentence[sentence], grove.column("kind")
    nodes = range(grove.starts[sentence], grove.starts[sentence + 1])
    tops = {node for node in nodes if kinds[node] != "empty"} - {arc[1] for arc in arcs}
    return len(tops) == 1 and _is_forest(grove, sentence)


def _is_projective(grove: Grove, sentence: int) -> bool:
    extents = filter(None, (extent(grove.words, arc) for arc in grove.arcs_by_sentence[sentence]))
    return not any(cross(*pair) for pair in combinations(extents, 2))


SHAPES: dict[str, Callable[[Grove, int], bool]] = {
    "cyclic": _is_cyclic,
    "forest": _is_forest,
    "tree": _is_tree,
    "projective": _is_projective,
}
