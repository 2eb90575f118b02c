"""A frame among its neighbours: its parents on the left, its children on the right."""

from collections.abc import Callable, Sequence

import graphviz

from parser_backend.drawing.style import MUTED, literal, new_picture
from parser_backend.lexicons.base import Relation
from parser_backend.lexicons.framenet import neighbours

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
