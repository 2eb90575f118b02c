"""A picture whose parts are already in place, written as SVG or as DOT.

Distances are in points. x runs in the direction of reading, and y downwards. The SVG has the same
groups and classes as Graphviz's, so that a page treats both alike. Writing it here saves a round
trip to Graphviz at each keystroke; PDF and PNG are rendered from the DOT.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from math import dist
from typing import NamedTuple

from parser_backend.drawing.style import (
    FONT,
    INK,
    MUTED,
    POINTS_PER_INCH,
    SMALLEST_TEXT,
    Dashes,
    EdgeLook,
    literal,
    new_picture,
    printable,
    text_width,
)

Point = tuple[float, float]

PADDING, CORNER, ARROW = 4, 5, 6
_DASHES = {"solid": "", "dashed": ' stroke-dasharray="5,2"', "dotted": ' stroke-dasharray="1,5"'}


class Box(NamedTuple):
    """A node, by its centre. One of no height is a rule."""

    id: str
    classes: str
    text: str
    x: float
    y: float
    width: float
    height: float
    size: float = SMALLEST_TEXT
    ink: str = INK
    outline: str = MUTED
    pen: float = 0
    dashes: Dashes = "solid"
    fill: str = "none"


class Label(NamedTuple):
    """Text on a line, by its centre. A `hint` says where the line leads, on another row."""

    text: str
    x: float
    y: float
    hint: bool = False


class Line(NamedTuple):
    """An edge between the boxes `ends`. Its arrow is at the end of the last stroke, upright."""

    look: EdgeLook
    ends: tuple[str, str]
    strokes: Sequence[Sequence[Point]]
    labels: Sequence[Label] = ()


@dataclass
class Scene:
    right_to_left: bool = False
    rows: int = 0
    """How many rows of words it has."""
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def svg(self) -> str:
        left, top, right, bottom = self._bounds()
        width, height = right - left, bottom - top
        shift = right if self.right_to_left else -left
        classes = "graph rows wrapped" if self.rows > 1 else "graph rows"
        parts = "".join([*map(self._svg_box, self.boxes), *map(self._svg_line, self.lines)])
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<svg width="{width:.0f}pt" height="{height:.0f}pt" '
            f'viewBox="0 0 {width:.1f} {height:.1f}" xmlns="http://www.w3.org/2000/svg">'
            f'<g id="graph0" class="{classes}" transform="translate({shift:.1f} {-top:.1f})" '
            f'font-family="{FONT},sans-Serif" text-anchor="middle">'
            f'<rect class="paper" fill="white" x="{-shift:.1f}" y="{top:.1f}" '
            f'width="{width:.1f}" height="{height:.1f}"/>{parts}</g></svg>\n'
        )

    def dot(self) -> str:
        picture = new_picture("neato", layout="nop2", splines="true")
        picture.node_attr.update(shape="box", fixedsize="true")
        picture.edge_attr.update(arrowsize=str(ARROW / 10))
        for box in self.boxes:
            picture.node(box.id, literal(box.text), **self._dot_box(box))
        for line in self.lines:
            attributes = line.look.attributes() | {"pos": self._dot_splines(line)}
            for number, (text, x, y, hint) in enumerate(line.labels):
                if number or hint:
                    ink, name = MUTED if hint else line.look.ink, f"{line.look.id}-{number}"
                    box = Box(name, "label", text, x, y, 1, 1, ink=ink)
                    picture.node(name, literal(text), **self._dot_box(box))
                else:
                    attributes |= {"label": literal(text), "lp": self._dot_point((x, y))}
            picture.edge(*line.ends, **attributes)
        source: str = picture.source
        return source

    def _bounds(self) -> tuple[float, float, float, float]:
        reach = [(box.x, box.y, box.width / 2, box.height / 2) for box in self.boxes]
        for line in self.lines:
            reach += ((x, y, 0, 0) for stroke in line.strokes for x, y in stroke)
            reach += ((x, y, text_width(t, SMALLEST_TEXT) / 2, 6) for t, x, y, _ in line.labels)
        reach = reach or [(0, 0, 0, 0)]
        return (
            min(x - across for x, _, across, _ in reach) - PADDING,
            min(y - down for _, y, _, down in reach) - PADDING,
            max(x + across for x, _, across, _ in reach) + PADDING,
            max(y + down for _, y, _, down in reach) + PADDING,
        )

    def _x(self, x: float) -> float:
        return -x if self.right_to_left else x

    def _svg_box(self, box: Box) -> str:
        left, top = self._x(box.x) - box.width / 2, box.y - box.height / 2
        shape = (
            f'rect x="{left:.1f}" y="{top:.1f}" rx="4" '
            f'width="{box.width:.1f}" height="{box.height}"'
            if box.height
            else f'polyline points="{left:.1f},{top:.1f} {left + box.width:.1f},{top:.1f}"'
        )
        text = box.text and self._svg_text(Label(box.text, box.x, box.y), box.size, box.ink)
        return (
            f'<g id="{box.id}" class="node {box.classes}"><{shape} fill="{box.fill}" '
            f'stroke="{box.outline}" stroke-width="{box.pen}"{_DASHES[box.dashes]}/>{text}</g>'
        )

    def _svg_text(self, label: Label, size: float, ink: str) -> str:
        look = f'class="hint" fill="{MUTED}"' if label.hint else f'fill="{ink}"'
        return (
            f'<text x="{self._x(label.x):.1f}" y="{label.y + 0.35 * size:.1f}" '
            f'font-size="{size}" {look}>{escape(printable(label.text), quote=False)}</text>'
        )

    def _svg_line(self, line: Line) -> str:
        look, (strokes, tip) = line.look, _short_of_arrow(line)
        path = "".join(
            f"{'MLQ'[min(len(step), 2) if number else 0]}{self._svg_points(step)}"
            for stroke in strokes
            for number, step in enumerate(_rounded(stroke))
        )
        arrow = ""
        if tip:
            x, y = strokes[-1][-1]
            points = self._svg_points([(x - 2.4, y), tip, (x + 2.4, y)])
            fill = look.ink if look.arrow == "normal" else "none"
            arrow = f'<polygon points="{points}" fill="{fill}" stroke="{look.ink}"/>'
        labels = "".join(self._svg_text(label, SMALLEST_TEXT, look.ink) for label in line.labels)
        return (
            f'<g id="{look.id}" class="edge {look.classes}"><path d="{path}" fill="none" '
            f'stroke="{look.ink}" stroke-width="{look.pen}"{_DASHES[look.dashes]}/>'
            f"{arrow}{labels}</g>"
        )

    def _svg_points(self, points: Sequence[Point]) -> str:
        return " ".join([f"{self._x(x):.1f},{y:.1f}" for x, y in points])

    def _dot_box(self, box: Box) -> dict[str, str]:
        filled = box.fill != "none"
        return {
            "id": box.id,
            "class": box.classes,
            "shape": "box" if box.height else "underline",
            "pos": self._dot_point((box.x, box.y)),
            "width": f"{box.width / POINTS_PER_INCH:.3f}",
            "height": f"{box.height / POINTS_PER_INCH:.3f}",
            "fontsize": str(box.size),
            "fontcolor": box.ink,
            "color": box.outline if box.pen else "transparent",
            "penwidth": str(box.pen),
            "style": ",".join([box.dashes, *["rounded"] * bool(box.height), *["filled"] * filled]),
            "fillcolor": box.fill,
        }

    def _dot_splines(self, line: Line) -> str:
        strokes, tip = _short_of_arrow(line)
        splines = []
        for stroke in strokes:
            points, *steps = _rounded(stroke)
            for step in steps:
                points += [points[-1], *step * 2] if len(step) == 1 else [step[0], *step]
            splines.append(" ".join(map(self._dot_point, points)))
        if tip:
            splines[-1] = f"e,{self._dot_point(tip)} {splines[-1]}"
        return ";".join(splines)

    def _dot_point(self, point: Point) -> str:
        return f"{self._x(point[0]):.1f},{-point[1]:.1f}"


def _short_of_arrow(line: Line) -> tuple[Sequence[Sequence[Point]], Point | None]:
    """The strokes up to the arrow's base, and its tip if there is an arrow."""
    if line.look.arrow == "none":
        return line.strokes, None
    *others, (*points, tip) = line.strokes
    base = tip[0], tip[1] - ARROW if tip[1] > points[-1][1] else tip[1] + ARROW
    return [*others, [*points, base]], tip


def _rounded(stroke: Sequence[Point]) -> Iterator[list[Point]]:
    """A stroke's start, and then its steps: a point to go to, or a corner and the point after."""

    def towards(corner: Point, other: Point) -> Point:
        share = min(CORNER / (dist(corner, other) or 1), 0.5)
        (x, y), (other_x, other_y) = corner, other
        return x + (other_x - x) * share, y + (other_y - y) * share

    yield [stroke[0]]
    for before, corner, after in zip(stroke, stroke[1:], stroke[2:], strict=False):
        yield [towards(corner, before)]
        yield [corner, towards(corner, after)]
    yield [stroke[-1]]
