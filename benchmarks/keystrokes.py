"""From a keystroke to the new picture and checks on screen, in Chromium, on news sentences."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple

import click
from playwright.sync_api import Page

from benchmarks.browsing import (
    CHECKOUT,
    count_option,
    laptop_page,
    news,
    serving,
    split_option,
    visit_each,
)
from benchmarks.figures import report
from benchmarks.options import data_option
from tests.support.chromium import chromium

BUDGET_MILLISECONDS = 60

# The clock runs from the key's own time stamp until the frame that shows the answer is painted.
# A save may draw the page too, so only the answer to this key's request stops it.
_STOPWATCH = """() => {
  if (window.watching) return;
  window.watching = true;
  let pressed = 0, redrawn = false, answered = false;
  const plainFetch = fetch;
  window.fetch = async (url, options) => {
    const key = pressed, response = await plainFetch(url, options);
    answered ||= key === pressed && url.endsWith("/live/view");
    return response;
  };
  addEventListener("keydown", (event) => {
    pressed = event.timeStamp;
    redrawn = answered = false;
    window.lap = new Promise((resolve) => {
      window.finish = resolve;
      setTimeout(() => resolve([null, false]), 20000);
    });
  }, true);
  const watch = (selector, react) =>
    new MutationObserver(react).observe(document.querySelector(selector), { childList: true });
  watch("#picture > svg > g", () => { redrawn = true; });
  watch("#problems", () => answered && requestAnimationFrame(() =>
    setTimeout(() => window.finish?.([performance.now() - pressed, redrawn]))));
}"""


class Trial(NamedTuple):
    """The keys that put the caret in place, and those that are timed. Each changes the value."""

    title: str
    placing: Sequence[str]
    timed: Sequence[str]


_LENGTHEN_AND_SHORTEN = [*"zz", "Backspace", "Backspace"]
TRIALS = {
    # With the last line gone, the parser completes the tree again.
    "gfl": Trial("GFL", ["Control+End", "Shift+Home", "Shift+Home"], ["Delete", "Control+z"] * 2),
    "ud": Trial("UD", ["Control+End"], _LENGTHEN_AND_SHORTEN),
    "frames": Trial("frames", ["Control+Home", "End", *["ArrowLeft"] * 2], _LENGTHEN_AND_SHORTEN),
    "amr": Trial("AMR", ["Control+Home", *["ArrowRight"] * 7], _LENGTHEN_AND_SHORTEN),
}


def type_into(page: Page, trial: Trial) -> list[float]:
    """The milliseconds of each key that gave a new picture."""
    page.locator("#text-modes button").last.click()
    page.locator(".cm-content").focus()
    page.evaluate(_STOPWATCH)
    for key in trial.placing:
        page.keyboard.press(key)
    times = []
    for key in trial.timed:
        page.keyboard.press(key)
        milliseconds, redrawn = page.evaluate("() => window.lap")
        if milliseconds is None:
            raise click.ClickException(f"{page.url} did not answer the key {key} on {trial.title}")
        times += [milliseconds] if redrawn else []
    page.keyboard.press("Escape")
    return times


@click.command()
@data_option
@split_option
@count_option
@click.option("--layers", default=",".join(TRIALS))
@click.option(
    "--against",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Another checkout, with its pages built. The two take turns, sentence by sentence.",
)
def main(data: Path, split: str, count: int, layers: str, against: Path | None) -> None:
    sentences = news(data, split, count)
    with ExitStack() as stack:
        urls = [
            stack.enter_context(serving(sentences, "--from", "lines", checkout=checkout))
            for checkout in filter(None, [CHECKOUT, against])
        ]
        browser = stack.enter_context(chromium())
        pages = [laptop_page(browser) for _ in urls]
        for layer in layers.split(","):
            trial, times = TRIALS[layer], [list[float]() for _ in pages]
            visits = (visit_each(p, u, layer, count) for p, u in zip(pages, urls, strict=True))
            for _ in zip(*visits, strict=True):
                for page, own in zip(pages, times, strict=True):
                    own += type_into(page, trial)
            _report(trial.title, times)


def _report(title: str, times: list[list[float]]) -> None:
    slowest = [quantiles(own, n=20)[-1] for own in times]
    for name, own, slow in zip(("This checkout", "The other"), times, slowest, strict=False):
        click.echo(f"{name}: {len(own)} keys, median {median(own):.0f} ms, 95% in {slow:.0f} ms")
    name = f"Keystroke to picture, {title}, 95th percentile"
    report(name, slowest[0], "{:.0f} ms", at_most=BUDGET_MILLISECONDS)
    for other in slowest[1:]:
        report(f"{name}, against the other", slowest[0] / other, "{:.2f} times", at_most=1)


if __name__ == "__main__":
    main()
