"""How the parts of a picture look. Colour is never the only sign."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, cast

import graphviz
import regex

from parser_backend.graph import Edge, Node, slot

INK, MUTED, DOUBT, FAULT, CHANGE = "#22262e", "#667085", "#a15c00", "#c22b2b", "#1f5fd0"
FONT = "Helvetica"
LONGEST_LABEL = 60
SMALLEST_TEXT = 11
"""In points, which a page shows as pixels."""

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


def printable(text: str) -> str:
    """A label without control characters, and cut short if it is very long."""
    short = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"
    return short if short.isprintable() else _UNPRINTABLE.sub(" ", short)


def literal(*lines: str) -> str:
    r"""A label that Graphviz shows as it stands: no escapes, entities or markup.

    >>> print(literal("<b>", r"\N &lt;"))
    <b>\n\\N &amp;lt;
    """
    escaped = (graphviz.escape(printable(line).replace("&", "&amp;")) for line in lines)
    return cast("str", graphviz.nohtml(r"\n".join(escaped)))


def questioned(label: str, marks: Collection[str]) -> str:
    return f"{label} ?".lstrip() if "doubtful" in marks else label


def colour(marks: Collection[str], otherwise: str = INK) -> str:
    colours = {"faulty": FAULT, "changed": CHANGE, "doubtful": DOUBT, "provisional": MUTED}
    return next((value for mark, value in colours.items() if mark in marks), otherwise)


Dashes = Literal["solid", "dashed", "dotted"]
_ARROWS = {
    "member": "odot",
    "top": "dot",
    "coordinator": "odiamond",
    "secondary": "onormal",
    "reentrancy": "onormalonormal",
    "branch": "none",
    "link": "none",
}


class EdgeLook(NamedTuple):
    """`id` is `e` and the edge's number, by which a page finds it. `arrow` is Graphviz's name."""

    id: str
    classes: str
    ink: str
    dashes: Dashes
    pen: float
    arrow: str

    def attributes(self) -> dict[str, str]:
        return {
            "id": self.id,
            "class": self.classes,
            "color": self.ink,
            "fontcolor": self.ink,
            "style": self.dashes,
            "penwidth": str(self.pen),
            "arrowhead": self.arrow,
        }


def edge_look(number: int, edge: Edge, marks: Collection[str]) -> EdgeLook:
    dotted = edge.kind in {"link", "member", "top"}
    heavy = edge.kind in {"conjunct", "top"} or "changed" in marks
    return EdgeLook(
        f"e{number}",
        " ".join([edge.kind, *marks]),
        colour(marks),
        "dotted" if dotted else "dashed" if "provisional" in marks else "solid",
        2.2 if heavy else 1.2,
        _ARROWS.get(edge.kind, "normal"),
    )


def new_picture(engine: str, **attributes: str) -> graphviz.Digraph:
    return graphviz.Digraph(
        engine=engine,
        graph_attr={"bgcolor": "white", "pad": "0.15", **attributes},
        node_attr={"fontname": FONT, "fontsize": "14", "color": INK, "fontcolor": INK},
        edge_attr={"fontname": FONT, "fontsize": "11", "arrowsize": "0.65"},
    )


POINTS_PER_INCH = 72

# In the pages' font, which is a little wider than Helvetica.
_EMS = {
    character: ems
    for ems, characters in {
        0.28: "ijlI’‘!',.:;` ",
        0.38: "ftr1()/[\\]|",
        0.47: '"-^_{}“”*?',
        0.57: "7acksvxyzJL",
        0.66: "04BKPRSTZ#$&+<=>~",
        0.74: "ADVXYCGHNOQU",
        0.89: "wmM…",
        1.0: "@W%—",
    }.items()
    for character in characters
}


def text_width(text: str, size: float) -> float:
    """Estimate a text's width, since the font that will show it is not at hand."""
    return size * _ems(printable(text))


@lru_cache(maxsize=8192)
def _ems(text: str) -> float:
    def of(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":
            return 1.0 if character.isalpha() else 1.2
        if unicodedata.category(character) in {"Mn", "Cf"}:
            return 0
        if unicodedata.bidirectional(character) == "AL":
            return 0.5
        return 0.74 if character.isupper() and not character.isascii() else 0.62

    # An Arabic letter is wider at the end of a word.
    endings = sum(unicodedata.bidirectional(word[-1]) == "AL" for word in text.split())
    return 0.7 * endings + sum(_EMS.get(character) or of(character) for character in text)
