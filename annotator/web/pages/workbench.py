"""The workbench: one sentence, its layers, its history and its comments."""

from dataclasses import dataclass, replace
from typing import Any

from flask import Blueprint, Response, abort, render_template, request

from annotator.corpus.document_edits import DocumentEditor
from annotator.corpus.lexicons.registry import lexicons_of
from annotator.models.asking import askable_models
from annotator.models.corpus_models import CorpusModels
from annotator.store.accounts import Role
from annotator.store.batches import Batch, shown_layers
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of, layers_of
from annotator.store.models import chosen_model
from annotator.store.status import versions_on
from annotator.store.tables import CommentKind, Revision, StoredSentence
from annotator.store.translations import projected_layers
from annotator.web import editors
from annotator.web.access import may_open, needs, visibility_or_403, visitor
from annotator.web.editors import describe_layer, guided_state, parser_of
from annotator.web.pages import document_layers
from annotator.web.requests import (
    is_confirmed,
    picture_widths,
    plain,
    receive,
    requested_filter,
    requested_number,
    send,
)
from annotator.web.services import row_or_404, sentence_or_404, services
from annotator.workbench.comments import comment_on, remarks_on
from annotator.workbench.document import document_around
from annotator.workbench.glosses import GlossEdit, edit_glosses
from annotator.workbench.history import history_of, inspect_revision
from annotator.workbench.save import Save, save_annotation, undo_skip
from annotator.workbench.sentence import open_sentence, stamp_of
from annotator.workbench.source import open_link, source_of
from annotator.workbench.tokens import TokenEdit
from annotator.workbench.visibility import Visibility
from parser_backend.layers import DOCUMENT_LAYERS, get_layer
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Field

blueprint = Blueprint("workbench", __name__)
blueprint.register_blueprint(document_layers.blueprint)


@dataclass(frozen=True)
class Metadata:
    """A sentence's metadata: each a key, a value, and the file's own spelling if unchanged."""

    fields: list[tuple[str, Any, str]]


@blueprint.get("/sentences/<int:sentence_id>")
@needs(Role.VIEWER, keeps_blind=True)
def page(sentence_id: int) -> str:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        corpus, visibility = row.document.corpus, visibility_or_403(session, row)
        batch = _stepped_batch(visibility)
        names = shown_layers(batch) if batch else corpus.layers
        parsed = [] if visibility.blind else names
        corpus_models = CorpusModels.of(session, corpus, services().parser)
        may_add = batch is None and may_open("settings.add_layer", corpus.id)
        addable = [n for n in layers_of(session, corpus) if n not in names] if may_add else []
        setup = {
            "corpus_id": corpus.id,
            "sentence_id": row.id,
            "batch_id": batch.id if batch else None,
            "blind": visibility.blind,
            "in_team": visitor().account_id is not None,
            "read_only": not visitor().holds(Role.ANNOTATOR, corpus.id),
            "layers": [describe_layer(n, conventions_of(session, corpus, n)) for n in names],
            "addable": [
                {"name": each.name, "title": each.title, "introduction": each.introduction}
                for each in map(get_layer, addable)
            ],
            "completable": [
                name
                for name in parsed
                if name not in DOCUMENT_LAYERS and parser_of(session, corpus, name)
            ],
            "projected": projected_layers(session, corpus.id),
            "models": {
                name: chosen_model(corpus, name)
                for name in parsed
                if name in corpus.models or corpus_models.serving(name)
            },
        }
        link = open_link(session, corpus.id, visitor())
        return render_template(
            "workbench/page.html",
            source=link.source if link else None,
            corpus=corpus,
            batch=batch,
            setup=plain(setup),
            askable=askable_models(session, corpus, services().parser),
        )


@blueprint.get("/sentences/<int:sentence_id>/sheets")
@needs(Role.VIEWER, keeps_blind=True)
def open_layers(sentence_id: int) -> Response:
    """Send the sentence with its layers, or null if it still has the stamp `unless`."""
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        visibility = visibility_or_403(session, row)
        if "unless" in request.args and request.args["unless"] == stamp_of(
            session, row, visibility
        ):
            return send(None)
        lexicons = lexicons_of(session, services().home)
        among = _stepped_batch(visibility) or requested_filter()
        renderer, widths = services().renderer, picture_widths()
        opened = open_sentence(session, renderer, row, among, lexicons, visibility, widths)
        for name, layer_state in opened.states.items():
            opened.states[name] = guided_state(session, row, name, layer_state, visibility)
        opened = replace(opened, source=source_of(session, row, visitor(), visibility))
    if opened.awaits_parser:
        services().queue.wake()
    return send(opened)


@blueprint.get("/sentences/<int:sentence_id>/document")
@needs(Role.VIEWER, keeps_blind=True)
def document(sentence_id: int) -> Response:
    """Send the text around the sentence, from the position `start` to `stop` if they are given."""
    stop = requested_number("stop")
    wanted = range(requested_number("start") or 0, stop) if stop else None
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        batch = _stepped_batch(visibility_or_403(session, row))
        layer = request.args.get("layer")
        return send(document_around(session, row, visitor(), batch, wanted, layer))


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>")
@needs(Role.ANNOTATOR, keeps_blind=True)
def save(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        row_or_404(session, StoredSentence, sentence_id, "sentence")
    name, sent = get_layer(layer).name, receive(Save)
    try:
        return send(save_annotation(services().store, sentence_id, name, sent, visitor()))
    except UnconfirmedError as question:
        # Not as an error: the page's outbox would send that again and again.
        return send({"question": str(question)})


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>/undo-skip")
@needs(Role.ANNOTATOR, keeps_blind=True)
def unskip(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        visibility_or_403(session, row)
    undo_skip(services().store, row.id, get_layer(layer).name, visitor(), is_confirmed())
    return send({})


@blueprint.get("/sentences/<int:sentence_id>/layers/<layer>/history")
@needs(Role.VIEWER, keeps_blind=True)
def history(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        return send(
            history_of(session, row, get_layer(layer).name, visibility_or_403(session, row))
        )


@blueprint.get("/revisions/<int:revision_id>")
@needs(Role.VIEWER, keeps_blind=True)
def revision(revision_id: int) -> Response:
    """Send a revision, compared `against` another revision's id or `parser`."""
    with services().store.reading() as session:
        row = row_or_404(session, Revision, revision_id, "revision")
        sentence = sentence_or_404(session, row.sentence_id)
        visibility = visibility_or_403(session, sentence)
        against: Revision | Parser | None = None
        if request.args.get("against") == "parser":
            against = parser_of(session, sentence.document.corpus, row.layer)
            if against is None or visibility.blind:
                raise InputError("this layer has no model here that can be asked now")
        elif number := requested_number("against"):
            against = row_or_404(session, Revision, number, "revision")
        asked = [each for each in (row, against) if isinstance(each, Revision)]
        if not all(
            r in visibility.of(versions_on(session, r.sentence_id, r.layer)).history()
            for r in asked
        ):
            abort(403, "In a batch, this work is not shown to you.")
        return send(inspect_revision(session, services().renderer, row, visibility, against))


@blueprint.get("/sentences/<int:sentence_id>/tokens")
@needs(Role.VIEWER, keeps_blind=True)
def last_token_change(sentence_id: int) -> Response:
    return send({"last": editors.last_token_change(sentence_id)})


@blueprint.post("/sentences/<int:sentence_id>/tokens")
@needs(Role.ANNOTATOR, keeps_blind=True)
def tokens(sentence_id: int) -> Response:
    return send(editors.change_tokens(sentence_id, receive(TokenEdit), is_confirmed()))


@blueprint.post("/sentences/<int:sentence_id>/tokens/undo")
@needs(Role.ANNOTATOR, keeps_blind=True)
def undo_tokens(sentence_id: int) -> Response:
    """Undo a change of tokens. The body is the id of the tokenisation that the page shows."""
    return send(editors.undo_tokens(sentence_id, receive(int), is_confirmed()))


@blueprint.post("/sentences/<int:sentence_id>/metadata")
@needs(Role.ANNOTATOR)
def metadata(sentence_id: int) -> Response:
    fields = [Field(*entry) for entry in receive(Metadata).fields]
    if any(not field.key.strip() and not field.written for field in fields):
        raise InputError("each entry needs a name")
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        DocumentEditor(session, row, visitor(), is_confirmed()).set_fields(fields)
    return send(fields)


@blueprint.post("/sentences/<int:sentence_id>/glosses")
@needs(Role.ANNOTATOR)
def glosses(sentence_id: int) -> Response:
    edit = receive(GlossEdit)
    with services().store.writing() as session:
        return send(edit_glosses(session, sentence_or_404(session, sentence_id), edit))


@blueprint.post("/sentences/<int:sentence_id>/flag")
@needs(Role.ANNOTATOR, keeps_blind=True)
def flag(sentence_id: int) -> Response:
    flagged = receive(bool)
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        visibility_or_403(session, row)
        row.flagged = flagged
    return send(flagged)


@blueprint.post("/sentences/<int:sentence_id>/comments")
@needs(Role.ANNOTATOR, keeps_blind=True)
def comment(sentence_id: int) -> Response:
    return _remark(sentence_id, CommentKind.REMARK)


@blueprint.post("/sentences/<int:sentence_id>/questions")
@needs(Role.ANNOTATOR, keeps_blind=True)
def question(sentence_id: int) -> Response:
    return _remark(sentence_id, CommentKind.QUESTION)


def _remark(sentence_id: int, kind: CommentKind) -> Response:
    """Add a comment or a question about `layer`, or one that `answers` a question."""
    text, layer = receive(str), request.args.get("layer")
    layer = get_layer(layer).name if layer else None
    answers = (requested_number("answers") or 0) if "answers" in request.args else None
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        visibility = visibility_or_403(session, row)
        comment_on(session, row, visitor(), text, kind, layer, answers)
        return send(remarks_on(session, row, visibility))


def _stepped_batch(visibility: Visibility) -> Batch | None:
    """Return the batch that Next and Previous follow, unless the visitor came from the list."""
    return visibility.batch if visibility.confined or "batch" in request.args else None
