"""From a layer's graph to a picture, and the graphs that Graphviz's `dot` lays out."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import get_args

import graphviz

from parser_backend.drawing.arcs import draw_arcs, draw_constituents, has_branches
from parser_backend.drawing.renderer import Renderer
from parser_backend.drawing.spans import draw_spans
from parser_backend.drawing.style import (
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
from parser_backend.layers.base import Picture
from parser_backend.lexicons.base import Relation
from parser_backend.lexicons.framenet import neighbours
from parser_backend.problem import InputError, unknown_name

# A graph drawn from the top down, laid out by Graphviz's `dot`.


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


def _draw_hierarchy(graph: Graph, marks: Marks, right_to_left: bool) -> graphviz.Digraph:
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


USUAL_WIDTH = 820
MOST_EDGES = 1500
"""Arcs and bars are placed in this process, at a cost that grows by their square."""
MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "dot": "text/vnd.graphviz",
}


def is_right_to_left(text: str) -> bool:
    """Whether most of a text's letters run right to left. Its first word may not.

    >>> is_right_to_left("@ab שלום עולם"), is_right_to_left("say שלום twice")
    (True, False)
    """
    directions = Counter(map(unicodedata.bidirectional, text))
    return directions["R"] + directions["AL"] > directions["L"]


def draw(
    renderer: Renderer,
    graph: Graph,
    words: Sequence[str],
    picture: str,
    output: str,
    marks: Marks | None = None,
    width: float = USUAL_WIDTH,
) -> bytes:
    """Draw a graph as a picture. `width`, in points, is where lines of text break."""
    if picture not in get_args(Picture):
        raise unknown_name("picture", picture, get_args(Picture))
    if output not in MEDIA_TYPES:
        raise unknown_name("kind of picture file", output, MEDIA_TYPES)
    if (edges := len(graph.edges)) > MOST_EDGES:
        raise InputError(f"a picture holds at most {MOST_EDGES:,} edges, and this has {edges:,}")
    marks, right_to_left = marks or Marks(), is_right_to_left(" ".join(words))
    if picture == "spans":
        arranged = draw_spans(graph, words, marks, right_to_left, width)
    elif picture == "arcs":
        arranged = draw_arcs(graph, marks, right_to_left)
    else:
        arranged = _draw_hierarchy(graph, marks, right_to_left)
    dot: str = arranged.source
    engine = arranged.graph_attr.get("layout", "dot")
    return dot.encode() if output == "dot" else renderer.render(dot, engine, output)


# A frame among its neighbours: its parents on the left, its children on the right.


MOST_PER_RELATION = 10

_FRAME = "frame"
_WORDS = {"shape": "plaintext", "style": "", "fontsize": "11", "margin": "0.06,0", "class": "root"}


def draw_frame_relations(
    name: str, relations: Sequence[Relation], link: Callable[[str], str]
) -> graphviz.Digraph:
    """Draw a frame with its related frames.

    Each path outwards reads as a sentence: Giving, inherits from, Intentionally_act.

    `link` gives a frame's address. Too many frames in one relation end in a count of the rest.
    """
    picture = new_picture("dot", rankdir="LR", nodesep="0.1", ranksep="0.42")
    picture.node_attr.update(shape="box", style="rounded,filled", fillcolor="#f6f7f9")
    picture.node_attr.update(fontsize="11.5", height="0.3", margin="0.18,0.03", tooltip=" ")
    picture.edge_attr.update(color=MUTED, arrowsize="0.55", tooltip=" ")
    picture.node(_FRAME, literal(name), **{"class": "selected"})
    for leftwards in (True, False):
        side = [relation for relation in relations if (relation.child == name) == leftwards]
        for number, (wording, names) in enumerate(neighbours(name, side).items()):
            junction = f"{'left' if leftwards else 'right'}{number}"
            picture.node(junction, literal(wording.lower()), **_WORDS)
            _join(picture, _FRAME, junction, leftwards, arrow=False)
            looks = [
                {"label": literal(other), "tooltip": literal(other), "href": link(other)}
                for other in names[:MOST_PER_RELATION]
            ]
            if rest := names[MOST_PER_RELATION:]:
                looks.append(_WORDS | {"label": f"{len(rest)} more"})
            for place, look in enumerate(looks):
                picture.node(f"{junction}_{place}", **look)
                _join(picture, junction, f"{junction}_{place}", leftwards, arrow=True)
    return picture


def _join(picture: graphviz.Digraph, inner: str, outer: str, leftwards: bool, arrow: bool) -> None:
    left, right, outwards = (outer, inner, "back") if leftwards else (inner, outer, "forward")
    picture.edge(f"{left}:e", f"{right}:w", dir=outwards if arrow else "none")
