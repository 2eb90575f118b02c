"""The routes behind typing and clicking in an editor. They store nothing."""

from dataclasses import dataclass, field

from flask import Blueprint, Response

from annotator.drawing.pictures import MEDIA_TYPES
from annotator.store.label_sets import conventions_of
from annotator.web.services import corpus_or_404, services
from annotator.web.wire import receive, send
from annotator.workbench.view import Proposal, Viewer
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

blueprint = Blueprint("live", __name__, url_prefix="/live")


@dataclass(frozen=True)
class Typed:
    """An editor's state. Without a corpus, the layer's own label sets apply."""

    layer: str
    sentence_text: str
    tokens: tuple[Token, ...]
    text: str
    corpus_id: int | None = None
    picture: str = ""
    proposal: Proposal = field(default_factory=Proposal)
    edit: Edit | None = None

    def viewer(self) -> Viewer:
        layer, conventions = get_layer(self.layer), Conventions()
        if self.corpus_id is not None:
            with services().store.reading() as session:
                corpus = corpus_or_404(session, self.corpus_id)
                conventions = conventions_of(session, corpus, layer.name)
        sentence = Sentence(self.sentence_text, self.tokens)
        return Viewer(services().renderer, layer, sentence, conventions, self.picture)


@blueprint.post("/view")
def view() -> Response:
    """The text after the edit, if there is one, with its checks and picture."""
    typed = receive(Typed)
    viewer = typed.viewer()
    text = viewer.layer.edit(typed.text, viewer.sentence, typed.edit) if typed.edit else typed.text
    return send({"text": text, "view": viewer.view(text, typed.proposal)})


@blueprint.post("/picture.<output>")
def picture(output: str) -> Response:
    """For print: nothing is marked as provisional."""
    typed = receive(Typed)
    viewer = typed.viewer()
    graph = viewer.graph(typed.text)
    if graph is None:
        raise InputError("the text cannot be read, so there is no picture: mend its errors first")
    return Response(viewer.file(graph, output), mimetype=MEDIA_TYPES[output])
