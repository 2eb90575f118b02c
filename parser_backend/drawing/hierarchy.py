"""A graph drawn from the top down, laid out by Graphviz's `dot`."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

import graphviz

from parser_backend.drawing.folding import SIDEWAYS, Folding
from parser_backend.drawing.style import (
    MUTED,
    SMALLEST_TEXT,
    Marks,
    colour,
    decision_shown,
    edge_look,
    literal,
    new_picture,
    questioned,
    text_width,
)
from parser_backend.graph import Edge, Graph, Node

# The sizes are close together, since a page shrinks a graph only until its smallest text is 11.
NODE_SIZE, SMALL_SIZE = 14, 13
MOST_ROOMY_LEVELS = 10

_BOX = {"shape": "box", "style": "rounded,filled", "fillcolor": "#f6f7f9"}
_PLAIN = {"shape": "box", "style": "solid", "fontsize": str(SMALL_SIZE)}
_GROUP = {"fontsize": str(SMALL_SIZE), "margin": "0,0"}
_LOOKS = {
    "root": {"shape": "plaintext", "fontsize": str(SMALL_SIZE), "fontcolor": MUTED},
    "word": _BOX,
    "multiword": _BOX | {"peripheries": "2"},
    "empty": _BOX | {"style": "rounded,dashed"},
    "fudge": _GROUP | {"shape": "ellipse", "style": "dashed"},
    "coordination": _GROUP | {"shape": "hexagon", "style": "filled", "fillcolor": "#e8eefb"},
    "concept": _BOX,
    "constant": _PLAIN,
    "frame": _BOX,
    "span": _PLAIN,
    "null": _GROUP | {"shape": "ellipse", "style": "dashed"},
}


def draw_hierarchy(
    graph: Graph, marks: Marks, right_to_left: bool, width: float, folding: Folding
) -> str:
    """Write a graph as DOT. Given a `width`, a wide one is staggered and a deep one set tight."""
    picture = new_picture("dot", ordering="out", nodesep="0.1", ranksep="0.26", pad="0.12")
    if any(edge.label for edge in graph.edges):
        picture.graph_attr["nodesep"] = "0.2"
    sideways = any(node.kind == "span" for node in graph.nodes)
    if sideways:
        # Phrases are long, and stack better than they line up.
        picture.graph_attr.update(rankdir="RL" if right_to_left else "LR", nodesep="0.1")
        del picture.graph_attr["ordering"]
    picture.node_attr.update(height="0.3", width="0.3", margin="0.1,0.03")
    picture.edge_attr.update(fontsize=str(SMALL_SIZE), arrowsize="0.55")
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    direction = -1 if right_to_left else 1
    places = _places(graph)
    shown = [node for node in graph.nodes if node.id not in folding.hidden]
    for node in sorted(shown, key=lambda node: direction * places[node.id]):
        number = numbers[node.id]
        picture.node(f"n{number}", **_node_look(number, node, marks.on_node(node), folding))
    edges = _shown_edges(graph, folding)
    edges.sort(key=lambda pair: direction * places[pair[1].dependent])
    children: defaultdict[str, list[Edge]] = defaultdict(list)
    for _, edge in edges:
        children[edge.head] += [edge] * (edge.kind not in SIDEWAYS)
    levels = list(_levels([node.id for node in shown], children))
    if len(levels) > MOST_ROOMY_LEVELS and width < inf:
        picture.graph_attr["ranksep"], picture.node_attr["height"] = "0.2", "0.26"
    drops = {} if sideways else _staggered(shown, levels, children, folding, width)
    for number, edge in edges:
        marked = marks.on_edge(graph.edges[number])
        look = edge_look(number, edge, marked).attributes()
        if label := questioned(edge.label, marked):
            look["label"] = graphviz.nohtml(f" {literal(label)} ")
        if edge.kind in {"link", "secondary"}:
            look["constraint"] = "false"
        elif edge.kind == "reentrancy":
            look["weight"] = "0"
        elif edge.dependent in drops:
            look["minlen"] = str(drops[edge.dependent])
        picture.edge(f"n{numbers[edge.head]}", f"n{numbers[edge.dependent]}", **look)
    source: str = picture.source
    return source


def _shown_edges(graph: Graph, folding: Folding) -> list[tuple[int, Edge]]:
    """The edges by their numbers. One that leads into a fold ends at the folded node."""
    edges = []
    for number, edge in enumerate(graph.edges):
        head, dependent = (folding.hidden.get(end, end) for end in (edge.head, edge.dependent))
        if head != dependent or (head, dependent) == (edge.head, edge.dependent):
            edges.append((number, edge._replace(head=head, dependent=dependent)))
    return edges


def _staggered(
    nodes: Sequence[Node],
    levels: Sequence[list[str]],
    children: Mapping[str, list[Edge]],
    folding: Folding,
    width: float,
) -> Mapping[str, int]:
    """How many levels to drop some leaves by, so that no level is much wider than the picture.

    A dropped leaf leaves only its edge on its own level, and goes to the next that has room.
    """
    room = 0.7 * width * SMALL_SIZE / SMALLEST_TEXT
    widths = {
        node.id: 22
        + text_width(max(node.label, folding.summaries.get(node.id, ""), key=len), NODE_SIZE)
        for node in nodes
    }
    filled = defaultdict(float, enumerate(sum(widths[node] for node in level) for level in levels))
    drops = {}
    for depth, level in enumerate(levels[1:], 1):
        leaves = [node for node in level if not children[node]]
        for leaf in (*leaves[1::3], *leaves[2::3]):
            lower = depth + (1 if filled[depth + 1] + widths[leaf] <= room else 2)
            if filled[depth] > max(room, filled[lower] + widths[leaf]):
                filled[depth] -= widths[leaf]
                filled[lower] += widths[leaf]
                drops[leaf] = 1 + lower - depth
    return drops


def _levels(nodes: Collection[str], children: Mapping[str, list[Edge]]) -> Iterator[list[str]]:
    """The nodes that have no head, then their dependents, and so on."""
    below = {edge.dependent for own in children.values() for edge in own}
    level = [node for node in nodes if node not in below]
    while level:
        yield level
        reached = dict.fromkeys(edge.dependent for node in level for edge in children[node])
        level = [node for node in reached if node in below]
        below -= {*level}


def _places(graph: Graph) -> dict[str, int]:
    """Each node's place in the sentence. One without words stands where its first member does.

    Concepts abstract from word order, and stand as they are written.
    """
    if any(node.kind == "concept" for node in graph.nodes):
        return {node.id: place for place, node in enumerate(graph.nodes)}
    places = {node.id: min(node.words, default=-1) for node in graph.nodes}
    for node in graph.nodes:
        if not node.words:
            below = (places[edge.dependent] for edge in graph.edges if edge.head == node.id)
            places[node.id] = min((place for place in below if place >= 0), default=-1)
    return places


def _node_look(number: int, node: Node, marks: Collection[str], folding: Folding) -> dict[str, str]:
    lines = [node.label, node.caption] if node.caption else [node.label]
    decided = lines.index(decision_shown(node)) if decision_shown(node) in lines else 0
    lines[decided] = questioned(lines[decided], marks)
    summary = folding.summaries.get(node.id)
    if summary:
        lines.append(questioned(summary, ["doubtful"] * (node.id in folding.doubtful)))
    look = _LOOKS[node.kind]
    if "provisional" in marks and not decided:
        look = look | {"style": f"{look['style']},dashed"}
    return look | {
        "id": f"n{number}",
        "class": " ".join([node.kind, *marks, *["folded"] * bool(summary)]),
        "label": literal(*lines),
        "color": colour(marks, otherwise="#98a2b3"),
        "penwidth": "2.4" if "faulty" in marks or "changed" in marks else "1",
    }
