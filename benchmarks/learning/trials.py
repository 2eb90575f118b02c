"""What the benchmarks of learning share."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.options import data_option
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.scoring.scorecard import score_items
from parser_backend.training.fine_tuning import fine_tune
from parser_backend.training.pivot import Sources
from parser_backend.training.plan import Plan


def shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        data_option,
        click.option("--split", type=click.Choice(["dev", "test"]), default="dev"),
        click.option("--limit", type=click.IntRange(min=1), help="Sentences of each part."),
        click.option("--threads", type=click.IntRange(min=1)),
    ):
        command = option(command)
    return command


@contextmanager
def trial(
    title: str, plan: Plan, train: Sequence[Item], sources: Sources | None = None
) -> Iterator[Parser]:
    """The model that a plan makes of these sentences. Says how long that took."""
    with TemporaryDirectory() as folder:
        clock, processor = time.monotonic(), time.process_time()
        model, _ = fine_tune(plan, train, [], Path(folder), sources=sources)
        minutes, cores = (time.monotonic() - clock) / 60, (time.process_time() - processor) / 60
        click.echo(f"{title}: {minutes:.1f} minutes, {cores:.1f} of one core")
        yield Parser(model)


def report(parser: Parser, gold: Sequence[Item], layer: str, *metrics: str) -> None:
    found = list(parser.annotate((Item(item.sentence) for item in gold), [layer]))
    tallies = score_items(gold, found).layers[layer]
    for metric in metrics:
        shared, wanted, predicted = tally = tallies[metric]
        precision, recall = shared / (predicted or 1), shared / (wanted or 1)
        click.echo(f"  {metric}: P {precision:.1%}, R {recall:.1%}, F1 {tally.f1 or 0:.1%}")
