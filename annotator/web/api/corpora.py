"""Corpora, their settings, their progress and their files."""

from functools import partial
from typing import Annotated

from msgspec import Struct
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus import bin, corpora, listing, settings
from annotator.store import tables
from annotator.store.accounts import Role
from annotator.store.status import Note, Stage
from annotator.web.access import Who, needs, visitor
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Time, about, zoned
from annotator.web.services import corpus_or_404, services

operations = Operations("Corpora")

Options = Annotated[
    dict[str, str], about('The layers\' own, such as `{"frames.inventory": "both"}`.')
]


class Corpus(Struct):
    """`role` is yours in it. While you work `blind` there, you see only your batches' sentences."""

    id: int
    name: str
    language: str
    token_style: str
    layers: list[str]
    options: dict[str, str]
    sentences: int
    role: Role | None
    blind: bool
    created_at: Time


class NewCorpus(Input):
    name: str
    language: Annotated[str, about("A BCP 47 code.")] = "en"
    token_style: Annotated[str, about("`ud` or `tweet`.")] = "ud"
    layers: Annotated[list[str] | None, about("By default, the usual ones.")] = None
    options: Options | None = None


class Settings(Input):
    """What is left out stays as it is. Switching a layer off loses none of its annotations."""

    name: str | None = None
    language: str | None = None
    token_style: str | None = None
    layers: list[str] | None = None
    options: Options | None = None
    confirmed: Annotated[bool, about("Go on though finished work becomes invalid.")] = False


class Progress(Struct):
    """For each layer, the number of sentences at each stage, and the number with each note."""

    stages: dict[str, dict[str, int]]
    notes: dict[str, dict[str, int]]


class Document(Struct):
    """One imported file, and the number of `documents` that it holds."""

    id: int
    name: str
    format: str
    sentences: int
    imported_at: Time
    documents: int


class Renaming(Input):
    name: str


class CorpusQuery(Paging):
    name: Annotated[str | None, about("Only the corpus of this name.")] = None


@operations.get("/corpora")
@needs(Who.LOGGED_IN)
def list_corpora(query: CorpusQuery) -> Page[Corpus]:
    """The corpora of which you are a member."""
    rows = select(tables.Corpus).filter_by(binned_at=None)
    if not visitor().administrator:
        rows = rows.where(tables.Corpus.id.in_(visitor().roles))
    if query.name is not None:
        rows = rows.filter_by(name=query.name)
    with services().store.reading() as session:
        return query.page(session, rows, tables.Corpus.id, partial(described_corpus, session))


@operations.post("/corpora", status=201)
@needs(Who.ADMINISTRATOR)
def create_corpus(body: NewCorpus) -> Corpus:
    """Make an empty corpus."""
    with services().store.writing() as session:
        row = corpora.create_corpus(
            session, body.name, body.language, body.token_style, body.layers, body.options
        )
        return described_corpus(session, row)


@operations.get("/corpora/<int:corpus_id>")
@needs(Role.VIEWER, keeps_blind=True)
def get_corpus(corpus_id: int) -> Corpus:
    """One corpus."""
    with services().store.reading() as session:
        return described_corpus(session, corpus_or_404(session, corpus_id))


@operations.post("/corpora/<int:corpus_id>")
@needs(Role.MANAGER)
def configure_corpus(corpus_id: int, body: Settings) -> Corpus:
    """Rename a corpus, or change its settings. The parser fills a layer that is switched on."""
    store = services().store
    with store.reading() as session:
        row = corpus_or_404(session, corpus_id)
    wanted = corpora.CorpusSettings(
        body.name, body.language, body.token_style, body.layers, body.options or {}
    )
    changed = settings.configure_corpus(store, row, wanted, services().parser, body.confirmed)
    services().queue.wake()
    with store.reading() as session:
        return described_corpus(session, changed)


@operations.get("/corpora/<int:corpus_id>/progress")
@needs(Role.VIEWER)
def get_progress(corpus_id: int) -> Progress:
    """How far each layer has come."""
    with services().store.reading() as session:
        counts = listing.stage_counts(session, corpus_or_404(session, corpus_id))
    return Progress(
        {layer: {stage.value: n[stage] for stage in Stage} for layer, n in counts.items()},
        {layer: {note.value: n[note] for note in Note} for layer, n in counts.items()},
    )


@operations.get("/corpora/<int:corpus_id>/documents")
@needs(Role.VIEWER)
def list_documents(corpus_id: int, query: Paging) -> Page[Document]:
    """A corpus's files, in the order of their import. `/docs` lists the documents in them."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        rows = select(tables.Document).filter_by(corpus_id=corpus.id, visible=True)
        return query.page(session, rows, tables.Document.id, described_document)


@operations.post("/corpora/<int:corpus_id>/documents/<int:document_id>")
@needs(Role.MANAGER)
def rename_document(corpus_id: int, document_id: int, body: Renaming) -> Document:
    """Rename a file. It keeps the split that its first name stated."""
    with services().store.writing() as session:
        bin.rename_document(row := session.get_one(tables.Document, document_id), body.name)
        return described_document(row)


def described_corpus(session: Session, row: tables.Corpus) -> Corpus:
    return Corpus(
        id=row.id,
        name=row.name,
        language=row.language,
        token_style=row.token_style,
        layers=row.layers,
        options=row.options,
        sentences=listing.size_of(session, row),
        role=visitor().role_in(row.id),
        blind=row.id in visitor().blind_in,
        created_at=zoned(row.created_at),
    )


def described_document(row: tables.Document) -> Document:
    return Document(
        row.id, row.name, row.format, row.size, zoned(row.imported_at), row.document_count
    )
