"""What the pages share, and how they find the things that a URL names."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar, cast

from flask import abort, current_app
from sqlalchemy.orm import Session

from annotator.corpus.lexicons.registry import lexicons_of
from annotator.drawing.renderer import Renderer
from annotator.home import Home
from annotator.reports.builder import ReportBuilder
from annotator.reports.evaluation import Judge
from annotator.store.conventions import conventions_of
from annotator.store.engine import Store
from annotator.store.tables import Corpus, StoredSentence, Table
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser

if TYPE_CHECKING:
    from annotator.models.queue import Queue

Row = TypeVar("Row", bound=Table)

LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Services:
    home: Home
    store: Store
    parser: Parser
    renderer: Renderer
    judge: Judge = field(default_factory=Judge)
    reporter: ReportBuilder = field(default_factory=ReportBuilder)

    @classmethod
    def open(cls, home: Home) -> Self:
        return cls(home, Store(home), Parser(), Renderer())

    @cached_property
    def queue(self) -> "Queue":
        """Huey loads every database driver that it finds, which the first page need not await."""
        from annotator.models.queue import Queue

        return Queue(self.store)

    def close(self) -> None:
        if "queue" in vars(self):
            self.queue.close()
        self.renderer.close()
        self.store.close()


def services() -> Services:
    return cast("Services", current_app.extensions["annotator"])


def editing_conventions(corpus_id: int | None, layer: str) -> Conventions:
    """With the lexicons. Without a corpus, the layer's own label sets apply."""
    with services().store.reading() as session:
        conventions = Conventions()
        if corpus_id is not None:
            conventions = conventions_of(session, corpus_or_404(session, corpus_id), layer)
        return replace(conventions, lexicons=lexicons_of(session, services().home))


def row_or_404(session: Session, table: type[Row], id_: int, noun: str) -> Row:
    """What is in the bin is not there."""
    row = session.get(table, id_) if 0 < id_ <= LARGEST_ID else None
    return row if row and not _is_binned(row) else abort(404, f"There is no {noun} {id_}.")


def _is_binned(row: Table) -> bool:
    owner = getattr(row, "document", None) or getattr(row, "corpus", None)
    return bool(getattr(row, "binned_at", None) or (owner and _is_binned(owner)))


def corpus_or_404(session: Session, corpus_id: int) -> Corpus:
    return row_or_404(session, Corpus, corpus_id, "corpus")


def sentence_or_404(session: Session, sentence_id: int) -> StoredSentence:
    """A sentence that was joined to another leads to that one."""
    row = row_or_404(session, StoredSentence, sentence_id, "sentence")
    if not row.document.visible:
        abort(404, f"There is no sentence {sentence_id}.")
    return session.get_one(StoredSentence, row.joined_to_id) if row.joined_to_id else row
