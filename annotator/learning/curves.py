"""Learning curves as the coordinates of a small plot."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from parser_backend.training.adapting.progress import Point

WIDTH, HEIGHT = 240, 100


class Plot(NamedTuple):
    """Each line as SVG's `points`. The vertical axis runs from 0 to `highest`."""

    training: str
    held_out: str
    highest: float
    last: Point

    @classmethod
    def of(cls, points: Sequence[Point]) -> Self:
        """
        >>> Plot.of([Point(0, 2.0, 4.0), Point(0.5, 1.0, None)])[:3]
        ('0,50 120,75', '0,0', 4.0)
        """
        highest = max(max(point.training, point.held_out or 0) for point in points) or 1.0

        def line(losses: Sequence[float | None]) -> str:
            return " ".join(
                f"{round(WIDTH * point.share, 1):g},{round(HEIGHT * (1 - loss / highest), 1):g}"
                for point, loss in zip(points, losses, strict=True)
                if loss is not None
            )

        training, held_out = [x.training for x in points], [x.held_out for x in points]
        return cls(line(training), line(held_out), highest, points[-1])
