"""What an editor asks for beside its view: alternatives, hints, and a generated sentence."""

from dataclasses import dataclass, field

from flask import Blueprint, Response

from annotator.web.access import Who, needs
from annotator.web.editors import completer_for
from annotator.web.pages.live import EditorRequest
from annotator.web.requests import receive, send
from parser_backend.layers import get_layer

blueprint = Blueprint("assistance", __name__, url_prefix="/live")


@dataclass(frozen=True)
class AssistanceRequest(EditorRequest):
    """An editor's state, with the chosen nodes, or the texts of the sentence's other layers."""

    nodes: tuple[str, ...] = ()
    others: dict[str, str] = field(default_factory=dict)


@blueprint.post("/alternatives")
@needs(Who.LOGGED_IN)
def alternatives() -> Response:
    sent = receive(AssistanceRequest)
    viewer = sent.viewer()
    sentence, scores = viewer.sentence, completer_for(viewer, sent.sentence_id).scores
    value = viewer.layer.read(sent.text, sentence).value
    if value is None or scores is None:
        return send([])
    editor = viewer.layer.editor()
    return send(editor.alternatives(scores, value, sentence, sent.nodes, viewer.conventions))


@blueprint.post("/review")
@needs(Who.LOGGED_IN)
def review() -> Response:
    """Compare the text with the other layers, and generate a sentence from it."""
    sent = receive(AssistanceRequest)
    viewer = sent.viewer()
    sentence, editor = viewer.sentence, viewer.layer.editor()
    value = viewer.layer.read(sent.text, sentence).value
    if value is None:
        return send(None)
    read = {name: get_layer(name).read(text, sentence).value for name, text in sent.others.items()}
    others = {name: other for name, other in read.items() if other is not None}
    return send({"hints": editor.hints(value, sentence, others), "words": editor.generate(value)})
