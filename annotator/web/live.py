"""The routes behind typing and clicking in an editor. They store nothing."""

from dataclasses import dataclass, field

from flask import Blueprint, Response, request

from annotator.drawing.pictures import MEDIA_TYPES, USUAL_WIDTH
from annotator.web.services import corpus_or_404, editing_conventions, services
from annotator.web.wire import receive, send
from annotator.workbench.precedents import precedents
from annotator.workbench.view import Proposal, Viewer
from parser_backend.layers import get_layer
from parser_backend.layers.base import Edit, Query
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

blueprint = Blueprint("live", __name__, url_prefix="/live")


@dataclass(frozen=True)
class Typed:
    """An editor's state, with what it does or asks."""

    layer: str
    sentence_text: str
    tokens: tuple[Token, ...]
    text: str
    corpus_id: int | None = None
    picture: str = ""
    width: float = USUAL_WIDTH
    proposal: Proposal = field(default_factory=Proposal)
    edit: Edit | None = None
    query: Query | None = None

    def viewer(self) -> Viewer:
        layer = get_layer(self.layer)
        conventions = editing_conventions(self.corpus_id, layer.name)
        sentence = Sentence(self.sentence_text, self.tokens)
        return Viewer(services().renderer, layer, sentence, conventions, self.picture, self.width)


@blueprint.post("/view")
def view() -> Response:
    """The text after the edit, if there is one, with its checks and picture."""
    typed = receive(Typed)
    viewer = typed.viewer()
    text = typed.text
    if typed.edit:
        text = viewer.layer.edit(text, viewer.sentence, typed.edit, viewer.conventions)
    return send({"text": text, "view": viewer.view(text, typed.proposal)})


@blueprint.post("/suggestions")
def suggestions() -> Response:
    typed = receive(Typed)
    if typed.query is None:
        raise InputError("say what to suggest, in `query`")
    viewer = typed.viewer()
    return send(viewer.layer.suggest(typed.text, viewer.sentence, typed.query, viewer.conventions))


@blueprint.get("/precedents/<int:corpus_id>/<layer>")
def earlier_fragments(corpus_id: int, layer: str) -> Response:
    word = request.args["word"].replace("\0", "")
    with services().store.reading() as session:
        return send(precedents(session, corpus_or_404(session, corpus_id), get_layer(layer), word))


@blueprint.post("/picture.<output>")
def picture(output: str) -> Response:
    """For print: nothing is marked as provisional."""
    typed = receive(Typed)
    viewer = typed.viewer()
    graph = viewer.graph(typed.text)
    if graph is None:
        raise InputError("the text cannot be read, so there is no picture: mend its errors first")
    return Response(viewer.file(graph, output), mimetype=MEDIA_TYPES[output])
