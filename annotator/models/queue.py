"""The Huey tasks: parsing or projecting a block of sentences, training, and queuing what waits.

The database says what remains to be done, and each task reads it again. So a task can be repeated,
and one that died with its worker is put back by the periodic task of its queue.
"""

import gc
import logging
import time
from datetime import datetime

from huey import Huey, PostgresHuey, SqliteHuey
from huey.api import Task
from huey.serializer import JSONSerializer
from sqlalchemy.orm import Session

from annotator.models.corpus_models import CorpusModels
from annotator.models.preannotation import (
    Block,
    first_blocks,
    next_block,
    parse_block,
    progress,
    request_the_rest,
    waiting_corpora,
)
from annotator.models.processes import run_child
from annotator.models.projection import ProjectionJob, waiting_translations
from annotator.models.training_run import TRAINING_LOCK, end_training, run_training
from annotator.models.trainings import active_trainings
from annotator.models.worker_needs import can_parse, can_train
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.engine import Store
from annotator.store.models import Training, TrainingStatus
from annotator.store.tables import Corpus
from parser_backend.pipeline.parser import Parser

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 1
"""How long a task that this host cannot do is left in the queue for other hosts."""


class Queue:
    """An install's tasks. Each kind has a Huey of its own, so that none waits for another.

    With `one_of_many`, a task that this host cannot do goes back in the queue, instead of failing.
    A worker that `is_further` leaves all but this package's parser to the one that started it.
    """

    def __init__(self, store: Store, one_of_many: bool = False, is_further: bool = False) -> None:
        # Huey makes its tables now, which two processes cannot do at once.
        with store.holding("queue"):
            self.parsing = ParsingTasks(store, one_of_many, is_further)
            self.training = TrainingTasks(store, one_of_many)
            self.projection = ProjectionTasks(store)
        self._database_error = store.engine.dialect.loaded_dbapi.OperationalError

    def wake(self) -> None:
        """Have a worker queue what waits now, without waiting for the periodic task."""
        try:
            for tasks in (self.parsing, self.training, self.projection):
                _enqueue_once(tasks.huey, tasks.queue_waiting.s())
        except self._database_error as error:
            logger.warning("No worker could be woken: %s", error)

    def close(self) -> None:
        for tasks in (self.parsing, self.training, self.projection):
            tasks.huey.storage.close()


class ParsingTasks:
    """A task for each block of sentences, which begins by queuing the next block's task.

    So a free worker finds a block to take, and the queue stays short however large an import is:
    a pasted sentence waits for one block of it.
    """

    def __init__(self, store: Store, one_of_many: bool, is_further: bool) -> None:
        self._store, self._one_of_many, self._parser = store, one_of_many, Parser()
        self._is_further = is_further
        self._put_back: set[Block] = set()
        self.huey = _huey(store, "parsing", blocking=True)
        self.parse = self.huey.task()(self._parse)
        self.queue_waiting = self.huey.periodic_task(_every_time, priority=1)(self._queue_waiting)
        self.sentences_parsed = 0
        self.idle_since: float | None = None
        """When the last block ended. None before the first one, and during each."""

    def shareable(self) -> int:
        """How many of the waiting sentences further workers could take."""
        with self._store.reading() as session:
            corpora = (session.get_one(Corpus, id_) for id_ in waiting_corpora(session))
            return sum(
                progress(session, corpus).waiting
                for corpus in corpora
                if CorpusModels.of(session, corpus, self._parser).are_our_own()
                and self._can_do(session, corpus.id)
            )

    def _queue_waiting(self) -> None:
        request_the_rest(ChunkedWriter(self._store), self._parser)
        with self._store.reading() as session:
            blocks = [b for id_ in waiting_corpora(session) for b in first_blocks(session, id_)]
        self._enqueue(*blocks)

    def _parse(self, corpus_id: int, start: int) -> None:
        block = Block(corpus_id, start)
        with self._store.reading() as session:
            waits = next_block(session, corpus_id, start) == block
            following = next_block(session, corpus_id, block.stop)
            can_do = not waits or self._can_do(session, corpus_id)
        if not can_do:
            self._leave_to_others(block)
            return
        if following:
            self._enqueue(following)
        if waits:
            self._put_back.clear()
            self._run(block)

    def _can_do(self, session: Session, corpus_id: int) -> bool:
        models = CorpusModels.of(session, session.get_one(Corpus, corpus_id), self._parser)
        if self._is_further and not models.are_our_own():
            return False
        return not self._one_of_many or can_parse(self._store.home, models)

    def _run(self, block: Block) -> None:
        idle_since, self.idle_since = self.idle_since, None
        try:
            for parsed in parse_block(self._store, self._parser, block):
                self.sentences_parsed += parsed
                idle_since = time.monotonic()
                if not gc.get_freeze_count():
                    gc.freeze()  # Collecting among the models would stall a write, and all saves.
        finally:
            self.idle_since = idle_since

    def _leave_to_others(self, block: Block) -> None:
        self._enqueue(block)
        if block in self._put_back:  # It has come round again, so there is nothing else to do.
            self._put_back.clear()
            time.sleep(PAUSE_SECONDS)
        self._put_back.add(block)

    def _enqueue(self, *blocks: Block) -> None:
        _enqueue_once(self.huey, *(self.parse.s(block.corpus_id, block.start) for block in blocks))


class TrainingTasks:
    """A task for each training. It runs in a child process, which gives its memory back."""

    def __init__(self, store: Store, one_of_many: bool) -> None:
        self._store, self._one_of_many = store, one_of_many
        self.huey = _huey(store, "training", blocking=False)
        self.train = self.huey.task()(self._train)
        self.queue_waiting = self.huey.periodic_task(_every_time, priority=1)(self._queue_waiting)
        self.is_busy = False

    def _queue_waiting(self) -> None:
        with self._store.reading() as session:
            active = active_trainings(session)
        _enqueue_once(self.huey, *(self.train.s(training.id) for training in active))

    def _train(self, training_id: int) -> None:
        with self._store.reading() as session:
            training = session.get(Training, training_id)
        if self.is_busy or training is None or training.status != TrainingStatus.ACTIVE:
            return
        if self._one_of_many and not can_train(self._store.home, training):
            _enqueue_once(self.huey, self.train.s(training_id))
            time.sleep(PAUSE_SECONDS)
            return
        with self._store.holding(TRAINING_LOCK, wait=False) as had:
            if had:  # Otherwise the periodic task queues it again, until its turn comes.
                self._run(training_id)

    def _run(self, training_id: int) -> None:
        self.is_busy = True
        try:
            if status := run_child(self._store.home, run_training.__module__, str(training_id)):
                cause = f"its process ended with status {status}, perhaps for lack of memory"
                end_training(self._store, training_id, TrainingStatus.FAILED, cause)
        finally:
            self.is_busy = False


class ProjectionTasks:
    """A task for each block of a translation's pairs, which ends by queuing the next one."""

    def __init__(self, store: Store) -> None:
        self._store, self._parser = store, Parser()
        self._jobs: dict[int, ProjectionJob] = {}
        self.huey = _huey(store, "projection", blocking=False)
        self.project = self.huey.task()(self._project)
        self.queue_waiting = self.huey.periodic_task(_every_time, priority=1)(self._queue_waiting)
        self.has_begun = False
        self.idle_since: float | None = None

    def _queue_waiting(self) -> None:
        with self._store.reading() as session:
            waiting = waiting_translations(session)
        _enqueue_once(self.huey, *map(self.project.s, waiting))

    def _project(self, corpus_id: int) -> None:
        job = self._jobs.setdefault(corpus_id, ProjectionJob(self._store, self._parser, corpus_id))
        self.has_begun, self.idle_since = True, None
        try:
            if job.step():
                _enqueue_once(self.huey, self.project.s(corpus_id))
        finally:
            self.idle_since = time.monotonic()


def _huey(store: Store, name: str, blocking: bool) -> Huey:
    """A queue in PostgreSQL, where `blocking` listens for tasks, or in a SQLite file of its own."""
    engine, options = store.engine, {"results": False, "serializer": JSONSerializer()}
    if engine.dialect.name == "sqlite":
        return SqliteHuey(name, filename=str(store.home.file("queue.sqlite")), **options)
    _, connection = engine.dialect.create_connect_args(engine.url)
    return PostgresHuey(name, blocking=blocking, **options, **connection)


def _enqueue_once(huey: Huey, *tasks: Task) -> None:
    """Queue those of the tasks that are not in the queue already."""
    pending = {(task.name, task.args) for task in huey.pending()}
    for task in tasks:
        if (task.name, task.args) not in pending:
            pending.add((task.name, task.args))
            huey.enqueue(task)


def _every_time(_now: datetime) -> bool:
    """The periodic tasks are due whenever the scheduler asks: see `worker.REQUEUE_SECONDS`."""
    return True
