"""What the workbench asks of a whole document, on a layer whose scope it is."""

from collections.abc import Sequence
from typing import NamedTuple

from flask import Blueprint, Response
from sqlalchemy.orm import Session

from annotator.corpus.coreference_draft import store_draft
from annotator.corpus.stored_coreference import read_stored_coreference
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.requests import receive, send
from annotator.web.services import sentence_or_404, services
from annotator.workbench.document_layers import (
    Rename,
    SeenShare,
    document_rows,
    names_in,
    rename_in_document,
    scope_of,
    shares_seen,
)
from parser_backend.coreference_draft import LAYER
from parser_backend.drawing.pictures import draw
from parser_backend.problem import InputError

blueprint = Blueprint("document", __name__)


class DocumentProblem(NamedTuple):
    number: int
    sentence_id: int
    message: str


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
        shares, ids = [each.share for each in seen], {e.share.number: e.row.id for e in seen}
    problems = [DocumentProblem(n, ids[n], found.message) for n, found in scope.check(shares)]
    graph, svg = scope.graph(shares), None
    if graph.nodes:
        try:
            drawn = draw(services().renderer, graph, (), "graph", "svg").decode()
            svg = drawn[drawn.index("<svg") :]
        except InputError as error:
            problems.append(DocumentProblem(*next(iter(ids.items())), str(error)))
    return send({"svg": svg, "problems": problems})


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>/rename")
@needs(Role.ANNOTATOR, keeps_blind=True)
def rename(sentence_id: int, layer: str) -> Response:
    store = services().store
    with store.reading() as session:
        visibility_or_403(session, sentence_or_404(session, sentence_id))
    try:
        return send(rename_in_document(store, sentence_id, layer, receive(Rename), visitor()))
    except UnconfirmedError as question:
        return send({"question": str(question)})


@blueprint.post("/sentences/<int:sentence_id>/stored-coreference")
@needs(Role.MANAGER)
def stored_coreference(sentence_id: int) -> Response:
    _require_coreference()
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        return send(read_stored_coreference(session, row.document))


@blueprint.post("/sentences/<int:sentence_id>/coreference-draft")
@needs(Role.ANNOTATOR)
def coreference_draft(sentence_id: int) -> Response:
    _require_coreference()
    with services().store.reading() as session:
        visibility_or_403(session, sentence_or_404(session, sentence_id))
    return send(store_draft(services().store, services().parser, sentence_id))


def _require_coreference() -> None:
    """The request names the layer that it is for."""
    if receive(str) != LAYER:
        raise InputError(f"this is done only on the layer `{LAYER}`")


def _seen(session: Session, sentence_id: int, layer: str) -> Sequence[SeenShare]:
    scope_of(layer)
    row = sentence_or_404(session, sentence_id)
    batch = visibility_or_403(session, row).batch
    rows = document_rows(session, row, layer)
    return list(shares_seen(session, rows, layer, visitor(), batch.id if batch else None))
