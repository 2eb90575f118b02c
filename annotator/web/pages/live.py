"""The routes behind typing and clicking in an editor. They store nothing."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Literal

from flask import Blueprint, Response, request

from annotator.store.accounts import Role
from annotator.web.access import Who, needs, require, visitor
from annotator.web.editors import completer_for
from annotator.web.requests import receive, send
from annotator.web.services import corpus_or_404, editing_conventions, services
from annotator.workbench.completion import Completer, CompletionStep
from annotator.workbench.precedents import precedents
from annotator.workbench.view import Proposal, Viewer
from parser_backend.drawing.pictures import MEDIA_TYPES, USUAL_WIDTH
from parser_backend.layers import get_layer
from parser_backend.layers.base import Edit, Query
from parser_backend.limits import excess_of_annotation, excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

blueprint = Blueprint("live", __name__, url_prefix="/live")


@dataclass(frozen=True)
class EditorRequest:
    """An editor's state, with the edit that it makes or the question that it asks."""

    layer: str
    sentence_text: str
    tokens: tuple[Token, ...]
    text: str
    corpus_id: int | None = None
    picture: str = ""
    width: float | None = USUAL_WIDTH
    folds: dict[str, bool] | None = field(default_factory=dict)
    proposal: Proposal = field(default_factory=Proposal)
    sentence_id: int | None = None
    completing: bool = False
    """Whether the parser is to follow what a person does."""
    edit: Edit | None = None
    complete: bool = False
    adopt: list[str] | Literal["all"] | None = None
    query: Query | None = None

    def viewer(self) -> Viewer:
        if self.corpus_id is not None:
            require(Role.VIEWER, self.corpus_id, keeps_blind=True)
        layer = get_layer(self.layer)
        conventions = editing_conventions(self.corpus_id, layer.name)
        sentence = Sentence(self.sentence_text, self.tokens)
        if excess := excess_of_sentence(sentence):
            raise InputError(excess)
        shown = self.picture, self.width, self.folds
        return Viewer(services().renderer, layer, sentence, conventions, *shown)

    def step(self, completer: Callable[[], Completer]) -> CompletionStep | None:
        if self.edit:
            if excess := excess_of_annotation(self.text):
                raise InputError(excess.message)
            return completer().edit(self.text, self.proposal, self.edit)
        if self.adopt:
            slots = None if self.adopt == "all" else self.adopt
            return completer().adopt(self.text, self.proposal, slots)
        return completer().complete(self.text, self.proposal) if self.complete else None

    def completer(self, viewer: Viewer) -> Completer:
        asks = self.edit or self.complete or self.adopt
        if self.completing and (asks or viewer.layer.typed_in_fragments):
            return completer_for(viewer, self.sentence_id)
        return Completer(viewer.layer, viewer.sentence, viewer.conventions)


@blueprint.post("/view")
@needs(Who.LOGGED_IN)
def view() -> Response:
    """Apply the edit if there is one, and return the text with its checks and picture."""
    sent = receive(EditorRequest)
    viewer = sent.viewer()
    # Most keystrokes leave a word half typed, and then nothing is completed.
    completer = cache(partial(sent.completer, viewer))
    step = sent.step(completer)
    text, proposal = (step.text, step.proposal) if step else (sent.text, sent.proposal)
    shown = viewer.view(text, proposal, lambda *said: completer().offer(*said))
    answer = {"text": text, "view": shown}
    return send(answer | ({"proposal": proposal, "guesses": step.guesses} if step else {}))


@blueprint.post("/suggestions")
@needs(Who.LOGGED_IN)
def suggestions() -> Response:
    sent = receive(EditorRequest)
    if sent.query is None:
        raise InputError("say what to suggest, in `query`")
    viewer = sent.viewer()
    if excess_of_annotation(sent.text):
        return send([])
    editor = viewer.layer.editor()
    return send(editor.suggest(sent.text, viewer.sentence, sent.query, viewer.conventions))


@blueprint.get("/precedents/<int:corpus_id>/<layer>")
@needs(Role.VIEWER, keeps_blind=True)
def earlier_fragments(corpus_id: int, layer: str) -> Response:
    word = request.args["word"].replace("\0", "")
    if not visitor().may_browse(corpus_id):
        return send([])
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return send(precedents(session, corpus, get_layer(layer), word, visitor()))


@blueprint.post("/picture.<output>")
@needs(Who.LOGGED_IN)
def picture(output: str) -> Response:
    """Draw the annotation for print, with nothing marked as provisional."""
    sent = receive(EditorRequest)
    viewer = sent.viewer()
    graph = viewer.graph(sent.text)
    if graph is None:
        raise InputError("the text cannot be read, so there is no picture: mend its errors first")
    return Response(viewer.file(graph, output), mimetype=MEDIA_TYPES[output])
