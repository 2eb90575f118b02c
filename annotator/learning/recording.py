"""A training's progress, written to its row, where a cancellation is noticed too."""

import time
from collections.abc import Callable

from annotator.store.engine import Store
from annotator.store.trainings import Status, Training
from parser_backend.training.adapting.progress import Point, Watcher

_SECONDS_BETWEEN_WRITES = 0.5


class CancelledError(Exception):
    """The training is no longer wanted."""


class Recorder(Watcher):
    """`show` is told what is being done, and the share of it all that is done."""

    def __init__(
        self, store: Store, training: Training, show: Callable[[str, float], None] | None
    ) -> None:
        self._store = store
        self._id = training.id
        self._show = show
        self._curves = dict(training.curves)
        self._notes = list(training.notes)
        self._written_at = -_SECONDS_BETWEEN_WRITES

    def advance(self, doing: str, share: float) -> None:
        if self._show:
            self._show(doing, share)
        if time.monotonic() - self._written_at < _SECONDS_BETWEEN_WRITES:
            return
        with self._store.writing() as session:
            training = session.get(Training, self._id)
            if training is None or training.status != Status.ACTIVE:
                raise CancelledError
            training.doing, training.share_done = doing, share
        self._written_at = time.monotonic()

    def measure(self, layer: str, point: Point) -> None:
        earlier = [each for each in self._curves.get(layer, ()) if each[0] < point.share]
        self._curves[layer] = [*earlier, point]
        self._write()

    def note(self, message: str) -> None:
        """Once, though a resumed training says it again."""
        self._notes = list(dict.fromkeys([*self._notes, message]))
        self._write()

    def _write(self) -> None:
        with self._store.writing() as session:
            if training := session.get(Training, self._id):
                training.curves, training.notes = dict(self._curves), self._notes
