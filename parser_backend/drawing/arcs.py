"""Arcs and phrase structure over a row of words.

The positions are worked out here, in points. Graphviz only renders them, in any of its formats.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import graphviz

from parser_backend.drawing.style import (
    INK,
    MUTED,
    Marks,
    box_at,
    colour,
    edge_look,
    literal,
    new_picture,
    questioned,
    text_width,
)
from parser_backend.graph import ROOT, Edge, Graph, Node

WORD_SIZE, CAPTION_SIZE, LABEL_SIZE = 16, 10.5, 12
WORD_HEIGHT, CAPTION_DROP = 24, 21
LEVEL_HEIGHT, CORNER, ARROW, FOOT_GAP = 22, 9, 7, 6
ABOVE, BELOW = 14, -32
ROOT_WIDTH = 44


@dataclass
class DrawnArc:
    """The edge of this `number`, between two columns. A root's arc has both ends in one."""

    number: int
    edge: Edge
    head: int
    dependent: int
    level: int = 1

    @property
    def span(self) -> tuple[int, int]:
        return min(self.head, self.dependent), max(self.head, self.dependent)


def draw_arcs(graph: Graph, marks: Marks, right_to_left: bool) -> graphviz.Digraph:
    picture = new_picture("neato", layout="nop2", splines="true")
    picture.node_attr.update(shape="box", style="rounded", penwidth="0", fixedsize="true")
    picture.edge_attr.update(fontsize=str(LABEL_SIZE))
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    row = [node for node in graph.nodes if node.kind != "root"][:: -1 if right_to_left else 1]
    columns = {node.id: column for column, node in enumerate(row)}
    arcs = [
        DrawnArc(
            number, edge, columns.get(edge.head, columns[edge.dependent]), columns[edge.dependent]
        )
        for number, edge in enumerate(graph.edges)
    ]
    above = [arc for arc in arcs if arc.edge.kind != "secondary"]
    below = [arc for arc in arcs if arc.edge.kind == "secondary"]
    top = _stack(above)
    _stack(below)
    widths = list(map(_word_width, row))
    centres = _centres(widths, arcs)
    for node, centre, width in zip(row, centres, widths, strict=True):
        _add_word(picture, numbers[node.id], node, marks.on_node(node), centre, width)
    first_top = min((arc.dependent for arc in above if arc.head == arc.dependent), default=0)
    for root in (node for node in graph.nodes if node.kind == "root"):
        _add_root(picture, numbers[root.id], root, centres[first_top] if row else 0, top)
    for side, base, upward in ((above, ABOVE, 1), (below, BELOW, -1)):
        feet = _feet(side, centres, widths)
        for arc in side:
            start, end = feet[arc.number, arc.head], feet[arc.number, arc.dependent]
            label = "" if arc.edge.head == arc.edge.label == ROOT else arc.edge.label
            look = edge_look(arc.number, arc.edge, marks.on_edge(arc.edge), label)
            taller = (feet[a.number, n] for a in side if a.level > arc.level for n in a.span)
            look |= _route(start, end, base, upward, arc, taller)
            if upward > 0 and arc.head == arc.dependent != first_top:
                look |= _route_from_root(centres[first_top], end, top)
            picture.edge(f"n{numbers[arc.edge.head]}", f"n{numbers[arc.edge.dependent]}", **look)
    return picture


def _stack(arcs: Iterable[DrawnArc]) -> int:
    """Lift each arc above the shorter ones that it overlaps. Returns the highest level."""
    heights: defaultdict[int, int] = defaultdict(int)
    ordered = sorted(arcs, key=lambda arc: arc.span[1] - arc.span[0])
    for arc in ordered:
        gaps = range(*arc.span)
        arc.level = 1 + max((heights[gap] for gap in gaps), default=0)
        heights.update(dict.fromkeys(gaps, arc.level))
    top = max(heights.values(), default=0) + 1
    for arc in ordered:
        if arc.head == arc.dependent:
            arc.level = top
    return top


def _centres(widths: Sequence[float], arcs: Iterable[DrawnArc]) -> list[float]:
    """Place the words as close together as they and the labels between them allow."""
    steps = [(left + right) / 2 + 4 for left, right in pairwise(widths)]
    for arc in sorted(arcs, key=lambda arc: arc.span[1] - arc.span[0]):
        gaps = range(*arc.span)
        lack = text_width(arc.edge.label, LABEL_SIZE) + 22 - sum(steps[gap] for gap in gaps)
        for gap in gaps:
            steps[gap] += max(lack, 0) / len(gaps)
    return list(accumulate(steps, initial=0.0))[: len(widths)]


def _feet(
    arcs: Iterable[DrawnArc], centres: Sequence[float], widths: Sequence[float]
) -> dict[tuple[int, int], float]:
    """Where each arc meets each of its words: side by side, in the order that avoids crossings."""
    meeting = defaultdict(list)
    for arc in arcs:
        for column, other in {(arc.head, arc.dependent), (arc.dependent, arc.head)}:
            side = (other > column) - (other < column)
            meeting[column].append((side, -side * arc.level, arc.number))
    feet = {}
    for column, ends in meeting.items():
        gap = min(FOOT_GAP, widths[column] / len(ends))
        for place, (_, _, number) in enumerate(sorted(ends)):
            feet[number, column] = centres[column] + (place - (len(ends) - 1) / 2) * gap
    return feet


def _route(
    start: float, end: float, base: float, upward: int, arc: DrawnArc, taller: Iterable[float]
) -> dict[str, str]:
    """Route an arc up, across and down, as the Bézier pieces that Graphviz expects."""
    top = base + upward * arc.level * LEVEL_HEIGHT
    shoulder, tip = top - upward * CORNER, base + upward * ARROW
    if arc.head == arc.dependent:
        points = [(end, top + upward * 6)] * 2 + [(end, tip)] * 2
        label = (end + text_width(arc.edge.label, LABEL_SIZE) / 2 + 8, top - upward * 1)
    else:
        turn = min(CORNER, abs(end - start) / 2) * (1 if end > start else -1)
        points = [
            *[(start, base)] * 2, *[(start, shoulder)] * 2,
            *[(start, top)] * 2, *[(start + turn, top)] * 2,
            *[(end - turn, top)] * 2, *[(end, top)] * 2,
            *[(end, shoulder)] * 2, *[(end, tip)] * 2,
        ]  # fmt: skip
        label = (_label_place(start, end, arc.edge.label, taller), top + upward * 8)
    return {"pos": _spline(points, base), "lp": f"{label[0]:.1f},{label[1]:.1f}"}


def _label_place(start: float, end: float, label: str, taller: Iterable[float]) -> float:
    """Place a label in the middle of its arc, or of the widest part free of taller arcs."""
    left, right = sorted((start, end))
    legs = sorted(leg for leg in taller if left < leg < right)
    middle, half = (left + right) / 2, text_width(label, LABEL_SIZE) / 2
    if all(abs(leg - middle) > half for leg in legs):
        return middle
    return sum(max(pairwise([left, *legs, right]), key=lambda pair: pair[1] - pair[0])) / 2


def _route_from_root(root: float, end: float, level: int) -> dict[str, str]:
    """Across and down, to a top that stands to the right of the root."""
    height = _root_height(level)
    start = min(root + ROOT_WIDTH / 2, end - CORNER)
    corners = [(start, height), (end - CORNER, height), (end, height), (end, height - CORNER)]
    points = [point for point in (*corners, (end, ABOVE + ARROW)) for _ in range(2)]
    return {"pos": _spline(points, ABOVE)}


def _spline(points: Sequence[tuple[float, float]], base: float) -> str:
    """Its arrow leads from the last point straight to the height `base`."""
    return f"e,{points[-1][0]:.1f},{base} " + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _root_height(level: int) -> float:
    return ABOVE + level * LEVEL_HEIGHT + 16


def _word_width(node: Node) -> float:
    return max(text_width(node.label, WORD_SIZE), text_width(f"{node.caption} ?", CAPTION_SIZE)) + 8


def _add_word(
    picture: graphviz.Digraph, number: int, node: Node, marks: list[str], x: float, width: float
) -> None:
    outlined = node.kind == "empty" or "faulty" in marks or "changed" in marks
    word = {
        "id": f"n{number}",
        "class": " ".join([node.kind, *marks]),
        "fontsize": str(WORD_SIZE),
        "color": colour(marks, otherwise=MUTED),
        "penwidth": "1.4" if outlined else "0",
        "style": "rounded,dashed" if node.kind == "empty" else "rounded",
    }
    picture.node(f"n{number}", literal(node.label), **word, **box_at(x, 0, width, WORD_HEIGHT))
    if node.caption:
        caption = {
            "id": f"c{number}",
            "class": " ".join(["caption", *marks]),
            "fontsize": str(CAPTION_SIZE),
            "fontcolor": colour([mark for mark in marks if mark != "faulty"]),
        }
        text = literal(questioned(node.caption, marks))
        picture.node(f"c{number}", text, **caption, **box_at(x, -CAPTION_DROP, width, 16))


def _add_root(picture: graphviz.Digraph, number: int, node: Node, x: float, level: int) -> None:
    look = {"id": f"n{number}", "class": "root", "fontsize": str(CAPTION_SIZE), "fontcolor": MUTED}
    box = box_at(x, _root_height(level), ROOT_WIDTH, 18)
    picture.node(f"n{number}", literal(node.label), **look, **box)


# A phrase structure over a row of words.
#
# Each phrase stands one level under its parent, within the width of its own words, so no branch
# meets another or runs through a label. `dot` cannot promise that, and Graphviz only renders this.


CATEGORY_SIZE, BOX_HEIGHT, TREE_LEVEL_HEIGHT, GAP = 13, 20, 38, 4

_LEAVES = ("word", "empty")


def has_branches(graph: Graph) -> bool:
    return any(edge.kind == "branch" for edge in graph.edges)


def draw_constituents(graph: Graph, marks: Marks, right_to_left: bool) -> graphviz.Digraph:
    """Draw a phrase structure tree.

    Each node of the graph comes after its parent, and after its sisters to the left.
    """
    picture = new_picture("neato", layout="nop2", splines="true")
    picture.node_attr.update(shape="box", style="rounded", penwidth="0", fixedsize="true")
    children, depths = defaultdict(list), {node.id: 0 for node in graph.nodes}
    for edge in graph.edges:
        children[edge.head].append(edge.dependent)
        depths[edge.dependent] = depths[edge.head] + 1
    deepest = max(depths[node.id] for node in graph.nodes if node.kind not in _LEAVES)
    across = _node_centres(graph.nodes, children)
    xs = {node: -x for node, x in across.items()} if right_to_left else across
    ys = {
        node: ABOVE + (deepest - depth + 0.75) * TREE_LEVEL_HEIGHT for node, depth in depths.items()
    }
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    for number, node in enumerate(graph.nodes):
        if node.kind in _LEAVES:
            _add_word(picture, number, node, marks.on_node(node), xs[node.id], _word_width(node))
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


def _node_centres(nodes: Sequence[Node], children: Mapping[str, Sequence[str]]) -> dict[str, float]:
    """Midway between a phrase's first and last child. A long label pushes its words apart."""
    widths = [_word_width(node) + GAP for node in nodes if node.kind in _LEAVES]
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
    return text_width(f"{phrase.label} ?", CATEGORY_SIZE) + 4


def _add_phrase(
    picture: graphviz.Digraph, number: int, node: Node, marks: Collection[str], x: float, y: float
) -> None:
    is_root = node.kind == "root"
    look = {
        "id": f"n{number}",
        "class": " ".join([node.kind, *marks]),
        "fontsize": str(CAPTION_SIZE if is_root else CATEGORY_SIZE),
        "fontcolor": MUTED if is_root else INK,
        "color": colour(marks, otherwise=MUTED),
        "penwidth": "0" if is_root else "2.4" if {"faulty", "changed"} & {*marks} else "1",
        "style": "rounded,dashed" if "provisional" in marks else "rounded",
    }
    label = literal(questioned(node.label, marks))
    picture.node(f"n{number}", label, **look, **box_at(x, y, _width(node), BOX_HEIGHT))
