"""The process that parses and starts trainings. It ends when its parent does.

It also ends once it has been idle for a while, which gives its model's memory back. The next one
loads a model only when there is something to parse.
"""

import gc
import logging
import os
import sys
import threading
import time
from dataclasses import dataclass
from functools import cache

from sqlalchemy.exc import OperationalError

from annotator.home import Home
from annotator.models.corpus_models import CorpusModels
from annotator.models.preannotation import (
    RETRY_SECONDS,
    parse_batch,
    request_the_rest,
    waiting_corpora,
)
from annotator.models.processes import ONE_OF_MANY, end_with_parent, run_child
from annotator.models.queue import Queue
from annotator.models.training_run import TRAINING_LOCK, end, run_training
from annotator.models.trainings import active_trainings, material_path
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.engine import Store
from annotator.store.models import Training, TrainingStatus, folder_of
from annotator.store.tables import Corpus, Model, ModelKind
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.plugins import installed_plugins
from parser_backend.problem import InputError
from parser_backend.training.adapting.plan import check_installed

# Whether this host has what a piece of work needs. If not, another worker's may.


logger = logging.getLogger(__name__)


def _can_parse(home: Home, corpus_models: CorpusModels) -> bool:
    models = (
        corpus_models.added[name] for name in corpus_models.duties() if name in corpus_models.added
    )
    try:
        for model in models:
            _check_model(home, model)
    except InputError as error:
        _tell_once(f"Leaving the corpus `{corpus_models.corpus.name}` to other workers: {error}")
        return False
    return True


def _can_train(home: Home, training: Training) -> bool:
    try:
        check_installed()
        if not (sentences := material_path(home, training.name)).exists():
            raise InputError(f"its sentences are not in {sentences.parent}")
    except InputError as error:
        _tell_once(f"Leaving the training of `{training.name}` to other workers: {error}")
        return False
    return True


def _check_model(home: Home, model: Model) -> None:
    if model.kind is ModelKind.FOLDER and not (folder := folder_of(home, model)).is_dir():
        raise InputError(f"the model `{model.name}` is not in {folder}")
    if model.kind is ModelKind.PLUGIN:
        for name in set(model.location.split(",")).difference(installed_plugins()):
            raise InputError(f"the plug-in `{name}` is not installed here")


@cache
def _tell_once(message: str) -> None:
    logger.warning(message)


# Each training in a process of its own, so that parsing goes on and its memory is given back.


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
            if not self._one_of_many or _can_train(self._store.home, training):
                with self._store.holding(TRAINING_LOCK, wait=False) as is_free:
                    return training.id if is_free else None
        return None

    def _train(self, training_id: int) -> None:
        self.is_busy = True
        if status := run_child(self._store.home, run_training.__module__, str(training_id)):
            cause = f"its process ended with status {status}, perhaps for lack of memory"
            end(self._store, training_id, TrainingStatus.FAILED, cause)


LOOK_SECONDS = 3
"""It looks for work this often even if nobody calls, since a caller may have been killed."""
IDLE_SECONDS = 10


@dataclass
class Worker:
    """If it is `one_of_many`, it leaves to the others what its host lacks the means for."""

    store: Store
    queue: Queue
    parser: Parser
    one_of_many: bool = False

    def preannotate(self) -> int:
        """Until nothing waits. Returns how many sentences this worker parsed.

        Corpora take turns, so that a pasted sentence never waits for a large import.
        """
        request_the_rest(ChunkedWriter(self.store), self.parser)
        total = 0
        while corpus_ids := self._waiting():
            self.queue.wake()
            parsed = sum(parse_batch(self.store, self.parser, id_) for id_ in corpus_ids)
            if not parsed:
                time.sleep(RETRY_SECONDS)  # Others have the rest in hand, but may yet be killed.
            elif not gc.get_freeze_count():
                gc.freeze()  # Collecting among the models would stall a write, and so all saves.
            total += parsed
        return total

    def _waiting(self) -> list[int]:
        with self.store.reading() as session:
            ids = waiting_corpora(session)
            if not self.one_of_many:
                return ids
            models_by_corpus = (
                CorpusModels.of(session, session.get_one(Corpus, id_), self.parser) for id_ in ids
            )
            return [
                corpus_models.corpus.id
                for corpus_models in models_by_corpus
                if _can_parse(self.store.home, corpus_models)
            ]


def work(store: Store, one_of_many: bool) -> None:
    worker, trainer = (
        Worker(store, Queue(store), Parser(), one_of_many),
        Trainer(store, one_of_many),
    )
    trainer.start()
    idle_since = None
    while True:
        try:
            if parsed := worker.preannotate():
                idle_since = time.monotonic()
                logger.info("Sentences parsed: %d", parsed)
            is_called = worker.queue.await_call(LOOK_SECONDS)
            is_rested = idle_since and time.monotonic() - idle_since > IDLE_SECONDS
            if is_rested and not is_called and not trainer.is_busy:
                return
        except (OperationalError, store.engine.dialect.loaded_dbapi.OperationalError) as error:
            logger.warning("The database refused the worker: %s", getattr(error, "orig", error))
            time.sleep(LOOK_SECONDS)


def main() -> None:
    end_with_parent()
    one_of_many = ONE_OF_MANY in sys.argv
    logging.basicConfig(format="%(message)s")
    logger.setLevel(logging.INFO if one_of_many else logging.WARNING)
    if hasattr(os, "nice"):
        os.nice(4)  # Typing comes first, but a busy machine must not starve the parser.
    try:
        work(Store(Home.from_environment()), one_of_many)
    except InputError as error:
        sys.exit(f"The worker cannot start: {error}")


if __name__ == "__main__":
    main()
