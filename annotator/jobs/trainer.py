"""Each training in a process of its own, so that parsing goes on and its memory is given back."""

import logging
import sys
import threading
import time

from sqlalchemy.exc import OperationalError

from annotator.home import Home
from annotator.jobs.lifeline import end_with_parent, run_child
from annotator.learning.running import end, run_training, training_lock
from annotator.learning.trainings import next_active
from annotator.store.engine import Store
from annotator.store.trainings import Status

logger = logging.getLogger(__name__)

POLL_SECONDS = 1


def start_trainer(store: Store) -> None:
    """It takes up whatever is active, and so also what a restart has cut off."""
    threading.Thread(target=_watch, args=(store,), daemon=True).start()


def _watch(store: Store) -> None:
    while True:
        try:
            _run_next(store)
        except OperationalError as error:
            logger.warning("The database refused the trainer: %s", error.orig)
        time.sleep(POLL_SECONDS)


def _run_next(store: Store) -> None:
    with store.reading() as session:
        training_id = next_active(session)
    if training_id and (status := run_child(store.home, __name__, str(training_id))):
        cause = f"its process ended with status {status}, perhaps for lack of memory"
        end(store, training_id, Status.FAILED, cause)


if __name__ == "__main__":
    end_with_parent()
    home = Home.from_environment()
    with training_lock(home):
        run_training(Store(home), int(sys.argv[1]))
