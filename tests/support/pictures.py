"""What can be read of the picture on a page."""

from typing import NamedTuple

from playwright.sync_api import Page

_MEASURE = """(pane) => {
  const frame = pane.getBoundingClientRect();
  const pixels = (text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a;
  const inRows = Boolean(pane.querySelector(".rows"));
  const words = [...pane.querySelectorAll(inRows ? ".word text" : ".node text")];
  const boxes = words.map((word) => word.getBoundingClientRect());
  return [
    Math.min(...[...pane.querySelectorAll("text")].map(pixels)),
    boxes.filter((box) => box.left < frame.left || box.right > frame.right).length,
    boxes.filter((box) => box.top < frame.top || box.bottom > frame.bottom).length,
    inRows,
  ];
}"""


class Legibility(NamedTuple):
    """The smallest text in pixels, and how many words or nodes are not wholly in the pane."""

    smallest: float
    beside: int
    below: int
    in_rows: bool


def legibility(page: Page, pane: str = "#picture") -> Legibility:
    page.locator(f"{pane} text").first.wait_for(state="attached")
    return Legibility(*page.locator(pane).evaluate(_MEASURE))
