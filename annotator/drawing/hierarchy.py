"""A graph drawn from the top down, laid out by Graphviz's `dot`."""

from collections.abc import Collection

import graphviz

from annotator.drawing.constituents import draw_constituents, has_branches
from annotator.drawing.marks import (
    MUTED,
    Marks,
    colour,
    decision_shown,
    edge_look,
    literal,
    new_picture,
    questioned,
)
from parser_backend.graph import Graph, Node

_BOX = {"shape": "box", "style": "rounded,filled", "fillcolor": "#f6f7f9"}
_GROUP = {"fontsize": "11", "margin": "0.02,0.01", "height": "0.32"}
_LOOKS = {
    "root": {"shape": "plaintext", "fontsize": "11", "fontcolor": MUTED, "height": "0.25"},
    "word": _BOX,
    "multiword": _BOX | {"peripheries": "2"},
    "empty": _BOX | {"style": "rounded,dashed"},
    "fudge": _GROUP | {"shape": "ellipse", "style": "dashed"},
    "coordination": _GROUP | {"shape": "hexagon", "style": "filled", "fillcolor": "#e8eefb"},
    "concept": _BOX,
    "constant": {"shape": "box", "style": "solid", "fontsize": "13", "height": "0.3"},
    "frame": _BOX,
    "span": {"shape": "box", "style": "solid", "fontsize": "13", "height": "0.3"},
    "null": _GROUP | {"shape": "ellipse", "style": "dashed"},
}


def draw_hierarchy(graph: Graph, marks: Marks, right_to_left: bool) -> graphviz.Digraph:
    if has_branches(graph):
        return draw_constituents(graph, marks, right_to_left)
    picture = new_picture("dot", ordering="out", nodesep="0.2", ranksep="0.36")
    if any(node.kind == "span" for node in graph.nodes):
        # Phrases are long, and stack better than they line up.
        picture.graph_attr.update(rankdir="RL" if right_to_left else "LR", nodesep="0.1")
        del picture.graph_attr["ordering"]
    picture.node_attr.update(height="0.36", width="0.4", margin="0.13,0.05")
    numbers = {node.id: number for number, node in enumerate(graph.nodes)}
    direction = -1 if right_to_left else 1
    places = _places(graph)
    for node in sorted(graph.nodes, key=lambda node: direction * places[node.id]):
        picture.node(
            f"n{numbers[node.id]}", **_node_look(numbers[node.id], node, marks.on_node(node))
        )
    edges = sorted(enumerate(graph.edges), key=lambda pair: direction * places[pair[1].dependent])
    for number, edge in edges:
        look = edge_look(number, edge, marks.on_edge(edge), edge.label)
        if "label" in look:
            look["label"] = graphviz.nohtml(f" {look['label']} ")
        if edge.kind in {"link", "secondary"}:
            look["constraint"] = "false"
        if edge.kind == "reentrancy":
            look["weight"] = "0"
        picture.edge(f"n{numbers[edge.head]}", f"n{numbers[edge.dependent]}", **look)
    return picture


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


def _node_look(number: int, node: Node, marks: Collection[str]) -> dict[str, str]:
    lines = [node.label, node.caption] if node.caption else [node.label]
    decided = lines.index(decision_shown(node)) if decision_shown(node) in lines else 0
    lines[decided] = questioned(lines[decided], marks)
    look = _LOOKS[node.kind]
    if "provisional" in marks and not decided:
        look = look | {"style": f"{look['style']},dashed"}
    return look | {
        "id": f"n{number}",
        "class": " ".join([node.kind, *marks]),
        "label": literal(*lines),
        "color": colour(marks, otherwise="#98a2b3"),
        "penwidth": "2.4" if "faulty" in marks or "changed" in marks else "1",
    }
