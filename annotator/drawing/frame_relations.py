"""A frame among its neighbours: the more general on the left, the more specific on the right."""

from collections.abc import Callable, Sequence

import graphviz

from annotator.drawing.marks import MUTED, literal, new_picture
from parser_backend.lexicons.additions import INHERITANCE
from parser_backend.lexicons.base import Relation

MOST_PER_SIDE = 12


def draw_frame_relations(
    name: str, relations: Sequence[Relation], link: Callable[[str], str]
) -> graphviz.Digraph:
    """`link` gives a frame's address. A side with too many frames ends in a count of the rest."""
    picture = new_picture("dot", rankdir="LR", nodesep="0.12", ranksep="0.35", tooltip=" ")
    picture.node_attr.update(shape="box", style="rounded,filled", fillcolor="#f6f7f9")
    picture.node_attr.update(fontsize="13", height="0.34", margin="0.2,0.04")
    picture.edge_attr.update(color=MUTED, fontcolor=MUTED, tooltip=" ")
    picture.node("frame", literal(name), tooltip=literal(name), _attributes={"class": "selected"})
    ordered = sorted(relations, key=lambda relation: relation.kind != INHERITANCE)
    parents = [(kind, parent) for kind, parent, child in ordered if child == name]
    children = [(kind, child) for kind, _, child in ordered if child != name]
    for side, neighbours in (("parent", parents), ("child", children)):
        direction = 1 if side == "parent" else -1
        for number, (kind, other) in enumerate(neighbours[:MOST_PER_SIDE]):
            node = f"{side}{number}"
            picture.node(node, literal(other), href=link(other), tooltip=literal(other))
            label = literal(kind.removesuffix("_of").removesuffix("_on").replace("_", " ").lower())
            style = "solid" if kind == INHERITANCE else "dashed"
            picture.edge(*(node, "frame")[::direction], label, style=style)
        if rest := neighbours[MOST_PER_SIDE:]:
            picture.node(side, f"and {len(rest)} more", shape="plaintext", style="", tooltip=" ")
            picture.edge(*(side, "frame")[::direction], style="dotted")
    return picture
