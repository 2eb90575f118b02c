"""From a keystroke to the new picture and checks on screen, in Chromium."""

from collections.abc import Callable, Iterator
from itertools import count, islice
from statistics import median, quantiles
from typing import NamedTuple

import click
from playwright.sync_api import Page

from benchmarks.browsing import SENTENCE, workbench
from benchmarks.figures import report

BUDGET_MILLISECONDS, COMPLETION_BUDGET_MILLISECONDS = 100, 150
ROUNDS = 3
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


class Trial(NamedTuple):
    title: str
    layer: str
    typist: Callable[[Page], list[Lap]]
    budget: int


TRIALS = (
    Trial("GFL", "gfl", retype_gfl, BUDGET_MILLISECONDS),
    Trial("GFL with completion", "gfl", type_fragments, COMPLETION_BUDGET_MILLISECONDS),
    Trial("UD", "ud", retype_ud, BUDGET_MILLISECONDS),
)


def measure(page: Page, unused: Iterator[str], trial: Trial) -> None:
    """Each round takes the address of an untouched copy of the sentence from `unused`."""
    laps = []
    for address in islice(unused, ROUNDS):
        page.goto(f"{address}?layer={trial.layer}")
        page.locator("#picture .edge").first.wait_for(state="attached")
        page.locator("#text-modes button").last.click()
        page.wait_for_load_state("networkidle")
        page.locator(".cm-content").focus()
        page.evaluate(_STOPWATCH)
        laps += trial.typist(page)
    times = [lap.milliseconds for lap in laps if lap.redrawn]
    click.echo(
        f"{len(times)} of {len(laps)} keys gave a new picture: median {median(times):.0f} ms"
    )
    name = f"Keystroke to picture, {trial.title}, 95th percentile"
    report(name, quantiles(times, n=20)[-1], "{:.0f} ms", at_most=trial.budget)


def main() -> None:
    with workbench([SENTENCE] * len(TRIALS) * ROUNDS) as (page, url):
        unused = (f"{url}/sentences/{number}" for number in count(1))
        for trial in TRIALS:
            measure(page, unused, trial)


if __name__ == "__main__":
    main()
