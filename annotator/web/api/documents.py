"""The documents that a corpus's files hold. Any of its sentences' ids leads to a document."""

from typing import Annotated

from msgspec import Struct
from sqlalchemy.orm import Session

from annotator.corpus.document_edits import DocumentEditor
from annotator.corpus.documents import document_in, documents_page, progress_in
from annotator.store.accounts import Role
from annotator.store.documents import StoredDocument, document_of
from annotator.store.status import Stage
from annotator.store.tables import Document as File
from annotator.web.access import needs, visitor
from annotator.web.api.routing import Input, Operations, Page, Paging, foreign_cursor
from annotator.web.api.types import Id, about
from annotator.web.services import corpus_or_404, sentence_or_404, services

operations = Operations("Documents")

_SENTENCE = "/sentences/<int:sentence_id>"


class Doc(Struct):
    """A document. `id` is its first sentence's, and `doc_id` what people and files know it by.

    `stages` has, for each layer, the number of its sentences at each stage.
    """

    id: int
    doc_id: str
    file_id: int
    sentences: int
    metadata: dict[str, str]
    stages: dict[str, dict[str, int]]


class DocQuery(Paging):
    file_id: Annotated[Id | None, about("Only those of this file.")] = None
    q: Annotated[str, about("Only those with this in their id, or in their file's name.")] = ""


class DocDescription(Input):
    """What is left out stays as it is."""

    doc_id: str | None = None
    metadata: Annotated[dict[str, str] | None, about("It replaces all the entries.")] = None


class DocJoin(Input):
    confirmed: Annotated[bool, about("Go on, though links between sentences change.")] = False


class DocStart(DocJoin):
    doc_id: Annotated[str | None, about("By default its earlier id, or the sentence's key.")] = None


@operations.get("/corpora/<int:corpus_id>/docs")
@needs(Role.VIEWER)
def list_docs(corpus_id: int, query: DocQuery) -> Page[Doc]:
    """A corpus's documents, in text order."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        last = document_in(session, corpus, query.last_id) if query.last_id else None
        if query.last_id and not last:
            raise foreign_cursor()
        found = documents_page(
            session, corpus, query.limit + 1, last, file_id=query.file_id, text=query.q
        )
        shown, cursor = query.cut(found)
        return Page([_doc(session, each) for each in shown], cursor)


@operations.get(f"{_SENTENCE}/doc")
@needs(Role.VIEWER)
def get_doc(sentence_id: int) -> Doc:
    """The document that a sentence is in."""
    with services().store.reading() as session:
        return _doc(session, document_of(session, sentence_or_404(session, sentence_id)))


@operations.post(f"{_SENTENCE}/doc")
@needs(Role.ANNOTATOR)
def describe_doc(sentence_id: int, body: DocDescription) -> Doc:
    """Set the id or the metadata of the document that a sentence is in."""
    with services().store.writing() as session:
        first = document_of(session, sentence_or_404(session, sentence_id)).id
        return _doc(session, _editor(session, first).describe(body.doc_id, body.metadata))


@operations.post(f"{_SENTENCE}/doc/start")
@needs(Role.REVIEWER)
def start_doc(sentence_id: int, body: DocStart) -> Doc:
    """Start a document at this sentence. One that was joined here gets its metadata back."""
    with services().store.writing() as session:
        return _doc(session, _editor(session, sentence_id, body.confirmed).start(body.doc_id))


@operations.post(f"{_SENTENCE}/doc/join")
@needs(Role.REVIEWER)
def join_doc(sentence_id: int, body: DocJoin) -> Doc:
    """Join the document that starts at this sentence to the one before it in its file."""
    with services().store.writing() as session:
        return _doc(session, _editor(session, sentence_id, body.confirmed).join())


def _editor(session: Session, sentence_id: int, confirmed: bool = False) -> DocumentEditor:
    return DocumentEditor(session, sentence_or_404(session, sentence_id), visitor(), confirmed)


def _doc(session: Session, document: StoredDocument) -> Doc:
    layers = session.get_one(File, document.file_id).corpus.layers
    stages = {
        layer: {stage.value: counts[stage] for stage in Stage}
        for layer, counts in progress_in(session, document, layers).items()
    }
    return Doc(
        document.id, document.name, document.file_id, document.size, document.metadata, stages
    )
