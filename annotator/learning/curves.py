"""Learning curves as a plot."""

from collections.abc import Sequence

from annotator.drawing.plots import Axis, Lines, Series, Tick
from parser_backend.training.adapting.progress import Point

_WHOLE_RUN = Axis([Tick(0, "start"), Tick(1, "end")])


def learning_curves(points: Sequence[Point]) -> Lines:
    """Each line is named with its latest loss.

    >>> [series.name for series in learning_curves([Point(0, 2, 4), Point(0.5, 1, 3)]).series]
    ['held out 3.00', 'training 1.00']
    """
    losses = {
        "held out": [(p.share, p.held_out) for p in points if p.held_out is not None],
        "training": [(p.share, p.training) for p in points],
    }
    series = [Series(f"{name} {line[-1][1]:.2f}", line) for name, line in losses.items() if line]
    highest = max(loss for line in losses.values() for _, loss in line)
    return Lines(series, _WHOLE_RUN, Axis.up_to(highest))
