"""Sizes and places, in points, for the pictures that Graphviz renders but does not lay out."""

import unicodedata

from annotator.drawing.marks import shortened

POINTS_PER_INCH = 72


def text_width(text: str, size: float) -> float:
    """A generous guess, since the font that will show it is not known."""

    def ems(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":
            return 1.15
        if unicodedata.category(character) in {"Mn", "Cf"}:
            return 0
        narrow, wide = character in "iljtfr.,:;'!| ", character in "mw@" or character.isupper()
        return 0.34 if narrow else 0.76 if wide else 0.59

    return size * sum(map(ems, shortened(text)))


def box_at(x: float, y: float, width: float, height: float) -> dict[str, str]:
    """The attributes of a node with this centre and size."""
    return {
        "pos": f"{x:.1f},{y:.1f}",
        "width": f"{width / POINTS_PER_INCH:.3f}",
        "height": f"{height / POINTS_PER_INCH:.3f}",
    }
