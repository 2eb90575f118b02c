"""Each training in a process of its own, so that parsing goes on and its memory is given back."""

import logging
import sys
import threading
import time

from sqlalchemy.exc import OperationalError

from annotator.home import Home
from annotator.jobs.lifeline import end_with_parent, run_child
from annotator.jobs.means import can_train
from annotator.learning.running import TRAINING_LOCK, end, run_training
from annotator.learning.trainings import active_trainings
from annotator.store.engine import Store
from annotator.store.trainings import Status

logger = logging.getLogger(__name__)

POLL_SECONDS = 1


class Trainer(threading.Thread):
    """It takes up whatever is active, and so also what a restart or a lost worker has cut off."""

    def __init__(self, store: Store, one_of_many: bool) -> None:
        super().__init__(daemon=True)
        self._store = store
        self._one_of_many = one_of_many
        self.is_busy = False

    def run(self) -> None:
        while True:
            try:
                if training_id := self._next():
                    self._train(training_id)
            except OperationalError as error:
                logger.warning("The database refused the trainer: %s", error.orig)
            self.is_busy = False
            time.sleep(POLL_SECONDS)

    def _next(self) -> int | None:
        with self._store.reading() as session:
            active = active_trainings(session)
        for training in active:
            if not self._one_of_many or can_train(self._store.home, training):
                with self._store.holding(TRAINING_LOCK, wait=False) as is_free:
                    return training.id if is_free else None
        return None

    def _train(self, training_id: int) -> None:
        self.is_busy = True
        if status := run_child(self._store.home, __name__, str(training_id)):
            cause = f"its process ended with status {status}, perhaps for lack of memory"
            end(self._store, training_id, Status.FAILED, cause)


if __name__ == "__main__":
    end_with_parent()
    store = Store(Home.from_environment())
    with store.holding(TRAINING_LOCK, wait=False) as is_its_turn:
        if is_its_turn:
            run_training(store, int(sys.argv[1]))
