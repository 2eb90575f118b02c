"""From the key for Done to the next sentence's picture on screen, in Chromium."""

from itertools import product
from statistics import median, quantiles

import click
from playwright.sync_api import Page

from benchmarks.browsing import SENTENCE, workbench
from benchmarks.figures import report

QUICK = True
LAYERS = ("gfl", "ud", "amr")
BUDGET_MILLISECONDS = 50
READING_MILLISECONDS = 500
"""A person looks at a sentence for at least this long, and the next is fetched meanwhile."""

_WEATHER = ["storm", "fog", "snow", "frost", "wind", "flood", "ice", "rain"]
_PEOPLE = ["sailors", "nuns", "farmers", "women", "guards", "friends"]

# The clock runs from the key's own time stamp until the frame that shows the picture is painted.
_STOPWATCH = """() => {
  let pressed = 0;
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    pressed = event.timeStamp;
    window.lap = new Promise((resolve) => { window.finish = resolve; });
  }, true);
  new MutationObserver(() => document.querySelector("#picture .edge") && requestAnimationFrame(() =>
    setTimeout(() => window.finish?.(performance.now() - pressed)))
  ).observe(document.querySelector("#picture svg > g"), { childList: true });
}"""


def milliseconds_to_next(page: Page) -> float:
    page.wait_for_timeout(READING_MILLISECONDS)
    left = page.url
    page.keyboard.press("Control+Enter")
    milliseconds: float = page.evaluate("() => window.lap")
    if page.evaluate("location.href") == left:
        raise click.ClickException(f"Done did not lead on from {left}")
    return milliseconds


def main() -> None:
    sentences = [
        SENTENCE.replace("storm", weather).replace("sailors", people)
        for weather, people in product(_WEATHER, _PEOPLE)
    ]
    each = len(sentences) // len(LAYERS)
    with workbench(sentences) as (page, url):
        for number, layer in enumerate(LAYERS):
            page.goto(f"{url}/sentences/{1 + number * each}?layer={layer}")
            page.locator("#picture .edge").first.wait_for(state="attached")
            page.evaluate(_STOPWATCH)
            times = [milliseconds_to_next(page) for _ in range(each - 1)]
            click.echo(
                f"{layer}: {len(times)} times, 90th percentile {quantiles(times, n=10)[-1]:.0f} ms"
            )
            name = f"Done to next sentence drawn, {layer}, median"
            report(name, median(times), "{:.0f} ms", at_most=BUDGET_MILLISECONDS)


if __name__ == "__main__":
    main()
