"""What is read and done across a sentence's document, on a layer whose scope that is."""

from typing import Annotated

from msgspec import Meta, Struct
from sqlalchemy.orm import Session

from annotator.corpus.stored_coreference import read_stored_coreference
from annotator.models.document_predictions import draft_document
from annotator.store.accounts import Role
from annotator.store.tables import StoredSentence
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.api.routing import Input, Operations
from annotator.web.api.sentences import Confirmed, check_layer
from annotator.web.api.types import about
from annotator.web.services import sentence_or_404, services
from annotator.workbench.document_layers import (
    document_seen,
    problems_in,
    scope_of,
)
from annotator.workbench.renaming import Rename, rename_in_document, undo_rename

operations = Operations("Document layers")

_LAYER = "/sentences/<int:sentence_id>/document/<layer>"


class NamedWords(Struct):
    """A mention of the entity `name`, whose type is `kind`, or a node of a UMR with its concept.

    `words` count from 0. `state` is that of the revision in which it stands.
    """

    sentence_id: int
    words: list[int]
    text: str
    name: str
    kind: str
    state: str


class SentenceProblem(Struct):
    sentence_id: int
    message: str


class DocumentLayer(Struct):
    """`spans` are in the order of the text. `problems` are those between sentences."""

    spans: list[NamedWords]
    problems: list[SentenceProblem]


class NewName(Input):
    old: Annotated[str, Meta(min_length=1), about("An entity's name.")]
    new: Annotated[str, about("Its own to retype it, another's to merge, or a new one to split.")]
    kind: Annotated[str | None, about("The type that the entity gets.")] = None
    from_word: Annotated[
        Annotated[int, Meta(ge=0)] | None,
        about("Mentions before this word of the sentence keep their entity."),
    ] = None
    confirmed: Confirmed = False


class Changed(Struct):
    """How many sentences changed."""

    sentences: int


@operations.get(_LAYER)
@needs(Role.VIEWER, keeps_blind=True)
def get_document_layer(sentence_id: int, layer: str) -> DocumentLayer:
    """The chains of the sentence's document, or its UMR nodes, as you would see them."""
    with services().store.reading() as session:
        row = _opened(session, sentence_id, layer)
        seen = document_seen(session, row, layer, visitor(), visibility_or_403(session, row))
        spans = [
            NamedWords(row.id, list(span.words), span.text, span.name, span.kind, revision.state)
            for share, row, revision, *_ in seen
            for span in scope_of(layer).spans(share.value, share.sentence)
        ]
        found = problems_in(session, seen, layer)
        return DocumentLayer(spans, [SentenceProblem(id_, message) for _, id_, message in found])


@operations.post(f"{_LAYER}/rename")
@needs(Role.ANNOTATOR, keeps_blind=True)
def rename_entity(sentence_id: int, layer: str, body: NewName) -> Changed:
    """Merge, split or retype an entity, in every sentence of the document that mentions it.

    If finished work would change, the answer is 409 unless it is `confirmed`.
    """
    rename = Rename(body.old, body.new, body.kind, body.from_word, confirmed=body.confirmed)
    holder = _holder(sentence_id, layer)
    return Changed(rename_in_document(services().store, holder, layer, rename, visitor()))


@operations.post(f"{_LAYER}/undo-rename")
@needs(Role.ANNOTATOR, keeps_blind=True)
def undo_entity_rename(sentence_id: int, layer: str) -> Changed:
    """Undo your last merge, split or change of type in the document, in all of its sentences."""
    return Changed(undo_rename(services().store, _holder(sentence_id, layer), layer, visitor()))


@operations.post(f"{_LAYER}/draft")
@needs(Role.ANNOTATOR)
def draft_document_again(sentence_id: int, layer: str) -> Changed:
    """Predict again the document's sentences that nobody has worked on, around the others."""
    holder = _holder(sentence_id, layer)
    return Changed(draft_document(services().store, services().parser, holder, layer))


@operations.post("/sentences/<int:sentence_id>/stored-coreference")
@needs(Role.MANAGER)
def read_coreference_from_trees(sentence_id: int) -> Changed:
    """Turn `Entity=` in the trees of the sentence's file into annotations on the layer `coref`."""
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        return Changed(read_stored_coreference(session, row.document))


def _holder(sentence_id: int, layer: str) -> int:
    """The sentence's id, or that of the one which it was joined to."""
    with services().store.reading() as session:
        return _opened(session, sentence_id, layer).id


def _opened(session: Session, sentence_id: int, layer: str) -> StoredSentence:
    row = sentence_or_404(session, sentence_id)
    visibility_or_403(session, row)
    check_layer(row.document.corpus, layer)
    scope_of(layer)
    return row
