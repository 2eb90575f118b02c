"""A phrase structure over a row of words.

Each phrase stands one level under its parent, within the width of its own words, so no branch meets
another or runs through a label. `dot` cannot promise that, and Graphviz only renders this.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate

import graphviz

from annotator.drawing.arcs import ABOVE, CAPTION_SIZE, add_word, word_width
from annotator.drawing.geometry import box_at, text_width
from annotator.drawing.marks import (
    INK,
    MUTED,
    Marks,
    colour,
    edge_look,
    literal,
    new_picture,
    questioned,
)
from parser_backend.graph import Graph, Node

LABEL_SIZE, BOX_HEIGHT, LEVEL_HEIGHT, GAP = 13, 20, 38, 4

_LEAVES = ("word", "empty")


def has_branches(graph: Graph) -> bool:
    return any(edge.kind == "branch" for edge in graph.edges)


def draw_constituents(graph: Graph, marks: Marks, right_to_left: bool) -> graphviz.Digraph:
    """Each node of the graph comes after its parent, and after its sisters to the left."""
    picture = new_picture("neato", layout="nop2", splines="true")
    picture.node_attr.update(shape="box", style="rounded", penwidth="0", fixedsize="true")
    children, depths = defaultdict(list), {node.id: 0 for node in graph.nodes}
    for edge in graph.edges:
        children[edge.head].append(edge.dependent)
        depths[edge.dependent] = depths[edge.head] + 1
    deepest = max(depths[node.id] for node in graph.nodes if node.kind not in _LEAVES)
    across = _centres(graph.nodes, children)
    xs = {node: -x for node, x in across.items()} if right_to_left else across
    ys = {node: ABOVE + (deepest - depth + 0.75) * LEVEL_HEIGHT for node, depth in depths.items()}
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    for number, node in enumerate(graph.nodes):
        if node.kind in _LEAVES:
            add_word(picture, number, node, marks.on_node(node), xs[node.id], word_width(node))
        else:
            _add_phrase(picture, number, node, marks.on_node(node), xs[node.id], ys[node.id])
    for number, edge in enumerate(graph.edges):
        start = xs[edge.head], ys[edge.head] - BOX_HEIGHT / 2
        bend = xs[edge.dependent], max(ys[edge.dependent] + BOX_HEIGHT / 2, ABOVE)
        points = [start, start, bend, bend]
        if edge.dependent not in children:
            points += [bend, *[(bend[0], ABOVE)] * 2]
        look = edge_look(number, edge, marks.on_edge(edge), "")
        look["pos"] = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        picture.edge(f"n{numbers[edge.head]}", f"n{numbers[edge.dependent]}", **look)
    return picture


def _centres(nodes: Sequence[Node], children: Mapping[str, Sequence[str]]) -> dict[str, float]:
    """Midway between a phrase's first and last child. A long label pushes its words apart."""
    widths = [word_width(node) + GAP for node in nodes if node.kind in _LEAVES]
    leaves = (node.id for node in nodes if node.kind in _LEAVES)
    columns = {leaf: range(column, column + 1) for column, leaf in enumerate(leaves)}
    phrases = [node for node in reversed(nodes) if node.kind not in _LEAVES]
    for node in phrases:
        first, last = columns[children[node.id][0]], columns[children[node.id][-1]]
        own = columns[node.id] = range(first.start, last.stop)
        lack = _width(node) + GAP - sum(widths[own.start : own.stop])
        for column in own if lack > 0 else ():
            widths[column] += lack / len(own)
    edges = list(accumulate(widths, initial=0.0))
    centres = {id: (edges[own.start] + edges[own.stop]) / 2 for id, own in columns.items()}
    for node in phrases:
        own, half = columns[node.id], (_width(node) + GAP) / 2
        midway = (centres[children[node.id][0]] + centres[children[node.id][-1]]) / 2
        centres[node.id] = min(max(midway, edges[own.start] + half), edges[own.stop] - half)
    return centres


def _width(phrase: Node) -> float:
    return text_width(f"{phrase.label} ?", LABEL_SIZE) + 4


def _add_phrase(
    picture: graphviz.Digraph, number: int, node: Node, marks: Collection[str], x: float, y: float
) -> None:
    is_root = node.kind == "root"
    look = {
        "id": f"n{number}",
        "class": " ".join([node.kind, *marks]),
        "fontsize": str(CAPTION_SIZE if is_root else LABEL_SIZE),
        "fontcolor": MUTED if is_root else INK,
        "color": colour(marks, otherwise=MUTED),
        "penwidth": "0" if is_root else "2.4" if {"faulty", "changed"} & {*marks} else "1",
        "style": "rounded,dashed" if "provisional" in marks else "rounded",
    }
    label = literal(questioned(node.label, marks))
    picture.node(f"n{number}", label, **look, **box_at(x, y, _width(node), BOX_HEIGHT))
