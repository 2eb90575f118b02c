"""From a keystroke to the new picture and checks on screen, in Chromium."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from itertools import count, islice
from os import environ
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import NamedTuple

from playwright.sync_api import Page

from annotator.home import Home
from tests.chromium import chromium
from tests.servers import Server

BUDGET_MILLISECONDS, COMPLETION_BUDGET_MILLISECONDS = 100, 150
ROUNDS = 3
SENTENCE = (
    "When the storm finally reached our island last winter , two old sailors tied lanterns "
    "to a railing and waited for morning without complaint ."
)
FRAGMENTS = "to > lanterns\n(two old sailors)\nwithout > and\n[last winter] > tied\nfor < morning"

# The clock runs from the key's own time stamp until the frame that shows the answer is painted.
_STOPWATCH = """() => {
  let pressed = 0, redrawn = false;
  addEventListener("keydown", (event) => {
    pressed = event.timeStamp;
    redrawn = false;
    window.lap = new Promise((resolve) => { window.finish = resolve; });
  }, true);
  const watch = (selector, react) =>
    new MutationObserver(react).observe(document.querySelector(selector), { childList: true });
  watch("#picture svg > g", () => { redrawn = true; });
  watch("#problems", () => requestAnimationFrame(() =>
    setTimeout(() => window.finish([performance.now() - pressed, redrawn]))));
}"""


class Lap(NamedTuple):
    milliseconds: float
    redrawn: bool


def press(page: Page, keys: list[str]) -> list[Lap]:
    laps = []
    for key in keys:
        page.keyboard.press(key)
        laps.append(Lap(*page.evaluate("() => window.lap")))
    return laps


def retype_gfl(page: Page) -> list[Lap]:
    """Type the parser's annotation again under itself, so that each picture has every word."""
    text = "\n".join(page.locator(".cm-line").all_inner_texts())
    page.keyboard.press("Control+End")
    return press(page, ["Enter" if key == "\n" else key for key in f"\n{text}"])


def type_fragments(page: Page) -> list[Lap]:
    """From an empty text, so that the parser completes the rest at each key."""
    page.get_by_role("button", name="Start empty").click()
    page.locator("#offer").wait_for()
    return press(page, ["Enter" if key == "\n" else key for key in FRAGMENTS])


def retype_ud(page: Page) -> list[Lap]:
    """Lengthen and shorten the last word's last column."""
    page.keyboard.press("Control+End")
    return press(page, [*"gloss", *["Backspace"] * 5] * 10)


def measure(
    page: Page, unused: Iterator[str], layer: str, typist: Callable[[Page], list[Lap]], budget: int
) -> None:
    """Each round takes the address of an untouched copy of the sentence from `unused`."""
    laps = []
    for address in islice(unused, ROUNDS):
        page.goto(f"{address}?layer={layer}")
        page.locator("#picture .edge").first.wait_for(state="attached")
        page.locator("#text-modes button").last.click()
        page.wait_for_load_state("networkidle")
        page.locator(".cm-content").focus()
        page.evaluate(_STOPWATCH)
        laps += typist(page)
    times = [lap.milliseconds for lap in laps if lap.redrawn]
    slow = quantiles(times, n=20)[-1]
    print(
        f"{typist.__name__}: {len(times)} of {len(laps)} keys gave a new picture:"
        f" median {median(times):.0f} ms, 95th percentile {slow:.0f} ms"
        f" ({slow / budget:.2f} of the budget)"
    )


def main() -> None:
    with TemporaryDirectory() as folder, chromium() as browser:
        home = Home(Path(folder))
        command = [sys.executable, "-m", "annotator", "import", "trial", "-", "--from", "tokens"]
        copies = f"{SENTENCE}\n" * 3 * ROUNDS
        subprocess.run(
            command, input=copies, text=True, env=environ | home.environment(), check=True
        )
        server = Server(home)
        try:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            unused = (f"{server.url}/sentences/{number}" for number in count(1))
            print(f"{len(SENTENCE.split())} words")
            measure(page, unused, "gfl", retype_gfl, BUDGET_MILLISECONDS)
            measure(page, unused, "gfl", type_fragments, COMPLETION_BUDGET_MILLISECONDS)
            measure(page, unused, "ud", retype_ud, BUDGET_MILLISECONDS)
        finally:
            server.kill()


if __name__ == "__main__":
    main()
