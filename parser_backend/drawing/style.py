"""How the parts of a picture look. Colour is never the only sign."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import cast

import graphviz
import regex

from parser_backend.graph import Edge, Node, slot

INK, MUTED, DOUBT, FAULT, CHANGE = "#22262e", "#667085", "#a15c00", "#c22b2b", "#1f5fd0"
FONT = "Helvetica"
LONGEST_LABEL = 60

_UNPRINTABLE = regex.compile(r"[\p{Cc}\p{Cs}\ufffe\uffff]")


@dataclass(frozen=True)
class Marks:
    """The parts of a picture to highlight.

    `faulty` holds node ids; the others hold slots. `changed` may hold both.
    """

    provisional: Collection[str] = ()
    doubtful: Collection[str] = ()
    changed: Collection[str] = ()
    faulty: Collection[str] = ()

    def on_edge(self, edge: Edge) -> list[str]:
        marks = {
            "provisional": all(name in self.provisional for name in _filled_slots(edge)),
            "doubtful": any(name in self.doubtful for name in edge.slots),
            "changed": any(name in self.changed for name in edge.slots),
        }
        return [mark for mark, holds in marks.items() if holds]

    def on_node(self, node: Node) -> list[str]:
        shown = [slot(node.id, k) for k, v in node.features.items() if v == decision_shown(node)]
        marks = {
            "faulty": node.id in self.faulty,
            "provisional": any(name in self.provisional for name in shown),
            "doubtful": any(name in self.doubtful for name in shown),
            "changed": node.id in self.changed
            or any(slot(node.id, key) in self.changed for key in node.features),
        }
        return [mark for mark, holds in marks.items() if holds]


def decision_shown(node: Node) -> str:
    """Return the text that shows a node's decision. For a word, that is its caption."""
    return node.caption if node.kind in {"word", "empty"} else node.label


def _filled_slots(edge: Edge) -> tuple[str, ...]:
    return edge.slots if edge.label else (edge.head_slot,)


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"


def literal(*lines: str) -> str:
    r"""A label that Graphviz shows as it stands: no escapes, entities or markup.

    >>> print(literal("<b>", r"\N &lt;"))
    <b>\n\\N &amp;lt;
    """
    shown = (_UNPRINTABLE.sub(" ", _shortened(line)) for line in lines)
    escaped = (graphviz.escape(line.replace("&", "&amp;")) for line in shown)
    return cast("str", graphviz.nohtml(r"\n".join(escaped)))


def questioned(label: str, marks: Collection[str]) -> str:
    return f"{label} ?".lstrip() if "doubtful" in marks else label


def colour(marks: Collection[str], otherwise: str = INK) -> str:
    colours = {"faulty": FAULT, "changed": CHANGE, "doubtful": DOUBT, "provisional": MUTED}
    return next((value for mark, value in colours.items() if mark in marks), otherwise)


def edge_look(number: int, edge: Edge, marks: Collection[str], label: str) -> dict[str, str]:
    """Return an edge's attributes. Its id is `e` and its number, by which a page finds it."""
    dotted = edge.kind in {"link", "member", "top"}
    heavy = edge.kind in {"conjunct", "top"} or "changed" in marks
    arrows = {
        "member": "odot",
        "top": "dot",
        "coordinator": "odiamond",
        "secondary": "onormal",
        "reentrancy": "onormalonormal",
        "branch": "none",
    }
    look = {
        "id": f"e{number}",
        "class": " ".join([edge.kind, *marks]),
        "color": colour(marks),
        "fontcolor": colour(marks),
        "style": "dotted" if dotted else "dashed" if "provisional" in marks else "solid",
        "penwidth": "2.2" if heavy else "1.2",
        "arrowhead": "none" if edge.kind == "link" else arrows.get(edge.kind, "normal"),
    }
    shown = questioned(label, marks)
    return look | {"label": literal(shown)} if shown else look


def new_picture(engine: str, **attributes: str) -> graphviz.Digraph:
    return graphviz.Digraph(
        engine=engine,
        graph_attr={"bgcolor": "white", "pad": "0.15", **attributes},
        node_attr={"fontname": FONT, "fontsize": "14", "color": INK, "fontcolor": INK},
        edge_attr={"fontname": FONT, "fontsize": "11", "arrowsize": "0.65"},
    )


POINTS_PER_INCH = 72


def text_width(text: str, size: float) -> float:
    """Estimate a text's width generously, since the font that will show it is not known."""

    def ems(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":
            return 1.15
        if unicodedata.category(character) in {"Mn", "Cf"}:
            return 0
        narrow, wide = character in "iljtfr.,:;'!| ", character in "mw@" or character.isupper()
        return 0.34 if narrow else 0.76 if wide else 0.59

    return size * sum(map(ems, _shortened(text)))


def box_at(x: float, y: float, width: float, height: float) -> dict[str, str]:
    """The attributes of a node with this centre and size."""
    return {
        "pos": f"{x:.1f},{y:.1f}",
        "width": f"{width / POINTS_PER_INCH:.3f}",
        "height": f"{height / POINTS_PER_INCH:.3f}",
    }
