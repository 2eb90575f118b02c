"""Reading, writing and scoring annotated files from Python."""

import logging
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path

from parser_backend.item import Item
from parser_backend.problem import InputError, Problem


def read(
    path: str | PathLike[str],
    format: str | None = None,
    *,
    encoding: str | None = None,
    on_problem: Callable[[Problem], object] | None = None,
) -> Iterator[Item]:
    """Read the items of a file, whose format and encoding are detected unless they are given.

    An item that cannot be read raises InputError, unless `on_problem` is there to be told of it.
    """
    from parser_backend.formats.detection import read_items
    from parser_backend.formats.source import Source

    for entry in read_items(Source(str(path), Path(path), encoding), format)[1]:
        if isinstance(entry, Item):
            yield entry
        elif on_problem:
            on_problem(entry)
        elif entry.severity == "error":
            raise InputError(entry.describe(str(path)))


def write(
    items: Iterable[Item],
    format: str,
    *,
    on_left_out: Callable[[dict[str, int]], object] | None = None,
) -> str:
    """Write items in a format, and return the file's text.

    What it has no place for is logged as a warning, unless `on_left_out` is there to be given it.
    """
    from parser_backend.formats import get_format
    from parser_backend.formats.base import Output
    from parser_backend.formats.losses import describe_losses, write_items

    output = Output()
    text = "".join(write_items(get_format(format), items, output))
    if left_out := dict(+output.left_out):
        if on_left_out:
            on_left_out(left_out)
        else:
            logging.getLogger(__name__).warning("Left out: %s.", describe_losses(output))
    return text


def score(gold: Iterable[Item], predicted: Iterable[Item]) -> dict[str, dict[str, float]]:
    """Score each layer that both sides have, as F1 from 0 to 1 by layer and metric.

    Their tokens and sentence breaks may differ. Sentences that one side lacks are logged.
    """
    from parser_backend.scoring.scorecard import score_items

    card = score_items(gold, predicted)
    log = logging.getLogger(__name__)
    if card.missing:
        log.warning("Gold sentences with no prediction, counted as wrong: %d.", card.missing)
    if card.extra:
        log.warning("Predicted sentences with no gold, not counted: %d.", card.extra)
    if card.unproven:
        log.warning("Graphs on which time ran out, so that they may score low: %d.", card.unproven)
    return card.scores
