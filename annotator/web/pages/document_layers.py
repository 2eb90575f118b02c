"""What the workbench asks of a whole document, on a layer whose scope it is."""

from collections.abc import Sequence

from flask import Blueprint, Response
from sqlalchemy.orm import Session

from annotator.corpus.stored_coreference import read_stored_coreference
from annotator.models.document_predictions import draft_document
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.requests import receive, send
from annotator.web.services import sentence_or_404, services
from annotator.workbench.document_layers import (
    DocumentProblem,
    SeenShare,
    document_seen,
    names_in,
    problems_in,
    scope_of,
)
from annotator.workbench.renaming import Rename, rename_in_document, undo_rename
from parser_backend.drawing.pictures import draw
from parser_backend.problem import InputError

blueprint = Blueprint("document", __name__)


@blueprint.get("/sentences/<int:sentence_id>/layers/<layer>/names")
@needs(Role.VIEWER, keeps_blind=True)
def names(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        return send(names_in(_seen(session, sentence_id, layer), layer))


@blueprint.get("/sentences/<int:sentence_id>/layers/<layer>/document")
@needs(Role.VIEWER, keeps_blind=True)
def whole(sentence_id: int, layer: str) -> Response:
    """Send the document's picture, and what is wrong between its sentences."""
    scope = scope_of(layer)
    with services().store.reading() as session:
        seen = _seen(session, sentence_id, layer)
        problems = problems_in(session, seen, layer)
    graph, svg = scope.graph([each.share for each in seen]), None
    if graph.nodes:
        try:
            drawn = draw(services().renderer, graph, (), "graph", "svg").decode()
            svg = drawn[drawn.index("<svg") :]
        except InputError as error:
            problems.append(DocumentProblem(seen[0].share.number, seen[0].row.id, str(error)))
    return send({"svg": svg, "problems": problems})


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>/rename")
@needs(Role.ANNOTATOR, keeps_blind=True)
def rename(sentence_id: int, layer: str) -> Response:
    store, holder = services().store, _holder(sentence_id)
    try:
        return send(rename_in_document(store, holder, layer, receive(Rename), visitor()))
    except UnconfirmedError as question:
        return send({"question": str(question)})


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>/undo-rename")
@needs(Role.ANNOTATOR, keeps_blind=True)
def undo(sentence_id: int, layer: str) -> Response:
    return send(undo_rename(services().store, _holder(sentence_id), layer, visitor()))


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>/draft")
@needs(Role.ANNOTATOR)
def draft(sentence_id: int, layer: str) -> Response:
    return send(draft_document(services().store, services().parser, _holder(sentence_id), layer))


@blueprint.post("/sentences/<int:sentence_id>/stored-coreference")
@needs(Role.MANAGER)
def stored_coreference(sentence_id: int) -> Response:
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        return send(read_stored_coreference(session, row.document))


def _holder(sentence_id: int) -> int:
    """The sentence's id, or that of the one which it was joined to, if the visitor may open it."""
    with services().store.reading() as session:
        visibility_or_403(session, row := sentence_or_404(session, sentence_id))
        return row.id


def _seen(session: Session, sentence_id: int, layer: str) -> Sequence[SeenShare]:
    row = sentence_or_404(session, sentence_id)
    return document_seen(session, row, layer, visitor(), visibility_or_403(session, row))
