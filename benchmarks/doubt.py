"""Whether the parser knows when its UD arcs are wrong: `python -m benchmarks.doubt`."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from annotator.workbench.view import DOUBTED_BELOW
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.graph import slot, word_id
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.english import read_ewt

QUICK = True

_BINS = 10


def calibration_error(probabilities: Floats, right: Mask) -> float:
    """How far probability is from accuracy, over bins of equal width weighted by their size.

    >>> round(calibration_error(np.array([0.95, 0.95, 0.5, 0.5]), np.array([1, 1, 1, 0])), 3)
    0.025
    """
    bins = np.minimum((probabilities * _BINS).astype(int), _BINS - 1)
    return float(np.abs(np.bincount(bins, probabilities - right)).sum() / len(right))


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
def main(data: Path, split: str) -> None:
    """On EWT's gold tokens. An arc is wrong if its head is."""
    gold = read_ewt(data, split)
    parsed = Parser().annotate((replace(item, annotations=()) for item in gold), ["ud"])
    arcs = [
        (found.guesses[slot(word_id(word), "head")].probability, row.head == wanted.head)
        for item, (found,) in zip(gold, (each.annotations for each in parsed), strict=True)
        for word, (wanted, row) in enumerate(
            zip(item.annotations[0].value.words, found.value.words, strict=True)
        )
    ]
    probabilities, right = map(np.array, zip(*arcs, strict=True))
    doubted, marked = np.argsort(probabilities)[: len(arcs) // 10], probabilities < DOUBTED_BELOW
    wrong = ~right
    click.echo(f"{wrong.sum():,} of {len(arcs):,} arcs are wrong")
    caught = wrong[doubted].sum() / wrong.sum()
    report("Wrong arcs among the 10% most doubted", caught, "{:.1%}", at_least=0.55)
    click.echo(f"Marked: {marked.mean():.1%} of arcs, {marked[wrong].mean():.1%} of wrong ones")
    error = calibration_error(probabilities, right)
    report("Expected calibration error of arcs", error, "{:.2%}", at_most=0.03)


if __name__ == "__main__":
    main()
