"""What the pages share, and how they find the things that a URL names."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar, cast

from flask import abort, current_app
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.bin import binned_corpora, binned_documents
from annotator.corpus.imports.undo import imports_of
from annotator.corpus.lexicons.registry import lexicons_of
from annotator.corpus.split_index import SplitIndexes
from annotator.home import Home
from annotator.reports.builder import ReportBuilder
from annotator.reports.evaluation import Evaluator
from annotator.store.conventions import conventions_of
from annotator.store.engine import Store
from annotator.store.models import Training
from annotator.store.people import Person
from annotator.store.releases import Release
from annotator.store.tables import Corpus, Document, StoredSentence, Table
from annotator.store.undo_records import Import
from parser_backend.drawing.renderer import Renderer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser

if TYPE_CHECKING:
    from annotator.models.queue import Queue

Row = TypeVar("Row", bound=Table)

LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Services:
    """What all requests share: the store, the parser, Graphviz, and cached reports."""

    home: Home
    store: Store
    parser: Parser
    renderer: Renderer
    reporter: ReportBuilder
    evaluator: Evaluator = field(default_factory=Evaluator)
    splits: SplitIndexes = field(default_factory=SplitIndexes)

    @classmethod
    def open(cls, home: Home) -> Self:
        return cls(home, Store(home), Parser(), Renderer(), ReportBuilder(home))

    @cached_property
    def queue(self) -> "Queue":
        """The job queue, opened on first use, since Huey is slow to import."""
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
    """Load a layer's conventions with the lexicons. Without a corpus, use the layer's own."""
    with services().store.reading() as session:
        conventions = Conventions()
        if corpus_id is not None:
            conventions = conventions_of(session, corpus_or_404(session, corpus_id), layer)
        return replace(conventions, lexicons=lexicons_of(session, services().home))


def row_or_404(session: Session, table: type[Row], id_: int, noun: str) -> Row:
    """Find a row by its id. One in the bin counts as missing."""
    row = session.get(table, id_) if 0 < id_ <= LARGEST_ID else None
    return row if row and not _is_binned(row) else abort(404, f"There is no {noun} {id_}.")


def _is_binned(row: Table) -> bool:
    owner = getattr(row, "document", None) or getattr(row, "corpus", None)
    return bool(getattr(row, "binned_at", None) or (owner and _is_binned(owner)))


def corpus_or_404(session: Session, corpus_id: int) -> Corpus:
    return row_or_404(session, Corpus, corpus_id, "corpus")


def sentence_or_404(session: Session, sentence_id: int) -> StoredSentence:
    """Find a sentence by its id. One that was joined to another leads to that one."""
    row = row_or_404(session, StoredSentence, sentence_id, "sentence")
    if not row.document.visible:
        abort(404, f"There is no sentence {sentence_id}.")
    return session.get_one(StoredSentence, row.joined_to_id) if row.joined_to_id else row


def import_or_404(session: Session, corpus_id: int, id_: int) -> Import:
    records = imports_of(session, corpus_or_404(session, corpus_id))
    found = next((record for record in records if record.id == id_), None)
    return found or abort(404, f"There is no import {id_} to undo.")


def binned_document_or_404(session: Session, corpus_id: int, id_: int) -> Document:
    binned = binned_documents(session, corpus_or_404(session, corpus_id))
    found = next((document for document in binned if document.id == id_), None)
    return found or abort(404, f"There is no document {id_} in the bin.")


def binned_corpus_or_404(session: Session, id_: int, manager: Person) -> Corpus:
    found = next((corpus for corpus in binned_corpora(session, manager) if corpus.id == id_), None)
    return found or abort(404, f"There is no corpus {id_} of yours in the bin.")


def release_or_404(session: Session, corpus_id: int, name: str) -> Release:
    own = select(Release).filter_by(corpus_id=corpus_or_404(session, corpus_id).id)
    found = None if "\0" in name else session.scalar(own.filter_by(name=name))
    return found or abort(404, f"There is no release `{name}`.")


def training_or_404(session: Session, corpus_id: int, id_: int) -> Training:
    found = row_or_404(session, Training, id_, "training")
    return found if found.corpus_id == corpus_id else abort(404, f"There is no training {id_}.")
