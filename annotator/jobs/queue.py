"""The Huey queue. It only wakes the worker: the database says what remains to be done."""

import time

from huey import SqliteHuey

from annotator.corpus.preannotation import parse_batch, waiting_corpora
from annotator.home import Home
from annotator.store.engine import Store
from parser_backend.pipeline import Parser


class Queue:
    def __init__(self, home: Home, store: Store, parser: Parser) -> None:
        self._store = store
        self._parser = parser
        self.huey = SqliteHuey("annotator", filename=str(home.file("queue.sqlite")), results=False)
        self._task = self.huey.task(name="preannotate")(self.preannotate)
        self.idle_since: float | None = None
        """When it parsed its last batch, unless it is parsing or never has."""

    def wake(self) -> None:
        if not self.huey.pending_count():
            self._task()

    def preannotate(self) -> None:
        """Corpora take turns, so that a pasted sentence never waits for a large import."""
        while corpus_ids := self._waiting():
            for corpus_id in corpus_ids:
                self.idle_since = None
                parse_batch(self._store, self._parser, corpus_id)
                self.idle_since = time.monotonic()

    def _waiting(self) -> list[int]:
        with self._store.reading() as session:
            return waiting_corpora(session)
