"""Lines of words, with boxes in bands under them."""

from collections.abc import Sequence
from dataclasses import dataclass

from annotator.drawing.geometry import box_at
from annotator.drawing.marks import literal, new_picture
from annotator.drawing.span_layout import WORD_SIZE, Columns

WORDS_HEIGHT, LINE_GAP = 26, 10


@dataclass
class Canvas:
    """Fills from the top. A part that recurs has a serial number after its id: `n3-17`."""

    right_to_left: bool
    gutter: float = 0
    top: float = 0
    _parts: int = 0

    def __post_init__(self) -> None:
        self.picture = new_picture("neato", layout="nop2")
        self.picture.node_attr.update(shape="box", style="rounded", fixedsize="true", penwidth="0")

    def add_words(self, columns: Columns, words: Sequence[str]) -> None:
        self.top += LINE_GAP if self.top else 0
        for word, stretch in columns.items():
            look = {"class": "word", "fontsize": str(WORD_SIZE)}
            self.add(f"w{word}", words[word], stretch, (WORDS_HEIGHT, WORDS_HEIGHT - 4), look)
        self.top += WORDS_HEIGHT

    def add(
        self,
        id_: str,
        label: str,
        stretch: tuple[float, float],
        heights: tuple[float, float],
        look: dict[str, str],
    ) -> None:
        """`heights` are that of the band at the top, and that of the box in its middle."""
        (start, end), (band, height) = stretch, heights
        self._parts += 1
        name = f"{id_}-{self._parts}"
        direction = -1 if self.right_to_left else 1
        x, y = direction * (self.gutter + (start + end) / 2), -self.top - band / 2
        box = box_at(x, y, end - start, height)
        self.picture.node(name, literal(label), id=name, **look, **box)
