"""The workbench's routes for a translation's source: its annotation, and correcting word links."""

from flask import Blueprint, Response

from annotator.corpus.parallel.word_links import LinkEdit
from annotator.store.accounts import Role
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.editors import change_links
from annotator.web.requests import receive, requested_number, send
from annotator.web.services import sentence_or_404, services
from annotator.workbench.source import source_annotations
from parser_backend.drawing.pictures import USUAL_WIDTH
from parser_backend.layers import get_layer

blueprint = Blueprint("word_links", __name__, url_prefix="/sentences/<int:sentence_id>")


@blueprint.get("/source/<layer>")
@needs(Role.VIEWER, keeps_blind=True)
def annotations(sentence_id: int, layer: str) -> Response:
    name, width = get_layer(layer).name, requested_number("width") or USUAL_WIDTH
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        visibility_or_403(session, row)
        return send(source_annotations(session, services().renderer, row, name, visitor(), width))


@blueprint.post("/links")
@needs(Role.ANNOTATOR)
def correct(sentence_id: int) -> Response:
    return send(change_links(sentence_id, receive(LinkEdit)))
