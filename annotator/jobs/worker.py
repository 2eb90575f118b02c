"""The process that parses and starts trainings. It ends when its parent does.

It also ends once it has been idle for a while, which gives its model's memory back. The next one
loads a model only when there is something to parse.
"""

import gc
import logging
import os
import sys
import time
from dataclasses import dataclass

from sqlalchemy.exc import OperationalError

from annotator.corpus.preannotation import (
    RETRY_SECONDS,
    parse_batch,
    request_the_rest,
    waiting_corpora,
)
from annotator.corpus.predictors import Roster
from annotator.home import Home
from annotator.jobs.lifeline import end_with_parent
from annotator.jobs.means import can_parse
from annotator.jobs.queue import Queue
from annotator.jobs.supervisor import ONE_OF_MANY
from annotator.jobs.trainer import Trainer
from annotator.store.engine import Store
from annotator.store.tables import Corpus
from annotator.store.turns import Turns
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError

logger = logging.getLogger(__name__)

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
        request_the_rest(Turns(self.store), self.parser)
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
            rosters = (Roster.of(session, session.get_one(Corpus, id_), self.parser) for id_ in ids)
            return [roster.corpus.id for roster in rosters if can_parse(self.store.home, roster)]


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
