"""How the pictures of news sentences open on a laptop's screen, on every layer."""

from pathlib import Path

import click

from benchmarks.browsing import count_option, laptop_page, news, serving, split_option, visit_each
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.layers import LAYER_NAMES
from tests.support.chromium import chromium
from tests.support.pictures import legibility

SMALLEST_PIXELS = 11


@click.command()
@data_option
@split_option
@count_option
@click.option("--layers", default=",".join(LAYER_NAMES))
def main(data: Path, split: str, count: int, layers: str) -> None:
    """A word is cut off if a side of the pane hides it. Rows below the pane are counted apart."""
    sentences, everything = news(data, split, count), []
    with serving(sentences, "--from", "lines", "--layers", layers) as url, chromium() as browser:
        page = laptop_page(browser)
        for layer in layers.split(","):
            seen = [legibility(page) for _ in visit_each(page, url, layer, len(sentences))]
            everything += seen
            click.echo(
                f"{layer}: smallest text {min(each.smallest for each in seen):.1f} px; "
                f"{sum(each.beside > 0 for each in seen)} of {len(seen)} go on beside the pane, "
                f"and {sum(each.below > 0 for each in seen)} below it"
            )
    in_rows = [each for each in everything if each.in_rows]
    smallest = min(each.smallest for each in everything)
    report("Smallest text in a picture", smallest, "{:.1f} px", at_least=SMALLEST_PIXELS)
    cut_off = sum(each.beside for each in in_rows)
    report("Words cut off in arcs, spans and trees", cut_off, "{:.0f}", at_most=0)
    scrolling = sum(each.below > 0 for each in in_rows) / max(len(in_rows), 1)
    report("Those pictures with a row of words below the pane", scrolling, "{:.0%}")


if __name__ == "__main__":
    main()
