"""`annotator score`"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from annotator.cli.files import STANDARD_STREAM, InputFiles, protect_inputs, write_text
from annotator.cli.options import input_options, json_option, output_path
from annotator.cli.terminal import Reporter, tell
from annotator.plurals import count_of
from parser_backend.formats.detection import read_items
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.scoring.scorecard import PROVEN, Scorecard, score_items


@click.command()
@click.argument("gold")
@click.argument("predicted")
@json_option
@output_path
@input_options
def score(
    gold: str, predicted: str, as_json: bool, output: Path | None, inputs: InputFiles
) -> None:
    """Compare annotations with a gold standard.

    Every layer that both files have is scored. Their tokens and sentence breaks may differ.
    """
    if gold == predicted == STANDARD_STREAM:
        raise click.UsageError("only one of the two files can be standard input")
    protect_inputs(output, gold, predicted)
    counts: Counter[str] = Counter()

    def read(file: str) -> Iterator[Item]:
        with inputs.open(file) as source:
            reporter = Reporter(source, counts)
            for item in reporter.usable(read_items(source, inputs.format)[1]):
                reporter.report_unreadable(item)
                yield item

    card = score_items(read(gold), read(predicted))
    write_text([json.dumps(card.scores), "\n"] if as_json else _table(card), output)
    if card.missing:
        tell(f"{predicted} lacks {count_of(card.missing, 'sentence')} of {gold}: counted as wrong.")
    if card.extra:
        tell(f"{gold} lacks {count_of(card.extra, 'sentence')} of {predicted}: not counted.")
    if card.unproven:
        pairs = count_of(card.unproven, "pair")
        tell(f"Time ran out on {pairs} of graphs: the best match found counts, and may be too low.")
    if counts["error"]:
        sys.exit(1)


def _table(card: Scorecard) -> Iterator[str]:
    rows = {f"{layer:6}  {metric}": shares for layer, metric, shares in _shares(card)}
    width = max([22, *map(len, rows)])
    yield f"{'':{width}}{'precision':>10}{'recall':>10}{'F1':>10}\n"
    for name, shares in rows.items():
        figures = "".join(f"{100 * share:10.2f}" for share in shares)
        yield f"{name:{width}}{figures:>30}\n"


def _shares(card: Scorecard) -> Iterator[tuple[str, str, tuple[float, ...]]]:
    """Yield each metric's precision, recall and F1. An overall score has only one figure."""
    for layer, tallies in {"text": card.segmentation, **card.layers}.items():
        overall = get_layer(layer).scorer().overall(tallies) if layer in card.layers else {}
        yield from ((layer, metric, (share,)) for metric, share in overall.items())
        for metric, tally in tallies.items():
            if tally.f1 is not None and metric != PROVEN:
                shared, gold, predicted = tally
                yield layer, metric, (shared / (predicted or 1), shared / (gold or 1), tally.f1)
