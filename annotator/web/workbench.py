"""The workbench: one sentence, its layers, its history and its comments."""

from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, render_template, request

from annotator.corpus.preannotation import request_parses
from annotator.corpus.predictors import Roster
from annotator.lexicons import lexicons_of
from annotator.store.accounts import Role
from annotator.store.authors import DESKTOP_USER, ensure_author
from annotator.store.label_sets import conventions_of
from annotator.store.models import chosen_model
from annotator.store.sentences import pack_fields
from annotator.store.tables import AuthorKind, Comment, Revision, StoredSentence
from annotator.web.access import needs, visitor
from annotator.web.completing import guided_sheet, parser_of
from annotator.web.filters import requested_filter, requested_number
from annotator.web.layers import describe_layer
from annotator.web.services import row_or_404, sentence_or_404, services
from annotator.web.wire import plain, receive, send
from annotator.workbench.history import history_of, inspect_revision
from annotator.workbench.opening import open_sentence, remarks_on
from annotator.workbench.saving import Save, save_annotation
from annotator.workbench.tokens import TokenEdit, edit_tokens
from parser_backend.layers import get_layer
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Field

blueprint = Blueprint("workbench", __name__)


@dataclass(frozen=True)
class Metadata:
    """Each is a key, a value, and the file's own spelling if the entry is unchanged."""

    fields: list[tuple[str, Any, str]]


@blueprint.get("/sentences/<int:sentence_id>")
@needs(Role.VIEWER, keeps_blind=True)
def page(sentence_id: int) -> str:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        corpus = row.document.corpus
        layers = [describe_layer(n, conventions_of(session, corpus, n)) for n in corpus.layers]
        roster = Roster.of(session, corpus, services().parser)
        setup = {
            "corpus_id": corpus.id,
            "sentence_id": row.id,
            "layers": layers,
            "completable": [name for name in corpus.layers if parser_of(session, corpus, name)],
            "models": {
                name: chosen_model(corpus, name)
                for name in corpus.layers
                if name in corpus.models or roster.serving(name)
            },
        }
        return render_template("workbench.html", corpus=corpus, setup=plain(setup))


@blueprint.get("/sentences/<int:sentence_id>/sheets")
@needs(Role.VIEWER, keeps_blind=True)
def sheets(sentence_id: int) -> Response:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        lexicons = lexicons_of(session, services().home)
        opened = open_sentence(
            session, services().renderer, row, requested_filter(), lexicons, visitor()
        )
        for name, sheet in opened.sheets.items():
            opened.sheets[name] = guided_sheet(session, row, name, sheet)
    if opened.awaits_parser:
        services().queue.wake()
    return send(opened)


@blueprint.post("/sentences/<int:sentence_id>/layers/<layer>")
@needs(Role.ANNOTATOR, keeps_blind=True)
def save(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        row_or_404(session, StoredSentence, sentence_id, "sentence")
    return send(
        save_annotation(
            services().store, sentence_id, get_layer(layer).name, receive(Save), visitor()
        )
    )


@blueprint.get("/sentences/<int:sentence_id>/layers/<layer>/history")
@needs(Role.VIEWER, keeps_blind=True)
def history(sentence_id: int, layer: str) -> Response:
    with services().store.reading() as session:
        return send(
            history_of(session, sentence_or_404(session, sentence_id), get_layer(layer).name)
        )


@blueprint.get("/revisions/<int:revision_id>")
@needs(Role.VIEWER, keeps_blind=True)
def revision(revision_id: int) -> Response:
    """`against` is the id of a revision to compare with, or `parser`."""
    with services().store.reading() as session:
        row = row_or_404(session, Revision, revision_id, "revision")
        against: Revision | Parser | None = None
        if request.args.get("against") == "parser":
            corpus = session.get_one(StoredSentence, row.sentence_id).document.corpus
            if (against := parser_of(session, corpus, row.layer)) is None:
                raise InputError("this layer has no model here that can be asked now")
        elif number := requested_number("against"):
            against = row_or_404(session, Revision, number, "revision")
        return send(inspect_revision(session, services().renderer, row, against))


@blueprint.post("/sentences/<int:sentence_id>/tokens")
@needs(Role.ANNOTATOR)
def tokens(sentence_id: int) -> Response:
    edit = receive(TokenEdit)
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        for changed in edit_tokens(session, row, edit):
            request_parses(session, row.document.corpus, services().parser, sentence_id=changed.id)
    services().queue.wake()
    return send({})


@blueprint.post("/sentences/<int:sentence_id>/metadata")
@needs(Role.ANNOTATOR)
def metadata(sentence_id: int) -> Response:
    fields = [Field(*entry) for entry in receive(Metadata).fields]
    if any(not field.key.strip() and not field.written for field in fields):
        raise InputError("each entry needs a name")
    with services().store.writing() as session:
        sentence_or_404(session, sentence_id).fields = pack_fields(fields)
    return send(fields)


@blueprint.post("/sentences/<int:sentence_id>/flag")
@needs(Role.ANNOTATOR, keeps_blind=True)
def flag(sentence_id: int) -> Response:
    flagged = receive(bool)
    with services().store.writing() as session:
        sentence_or_404(session, sentence_id).flagged = flagged
    return send(flagged)


@blueprint.post("/sentences/<int:sentence_id>/comments")
@needs(Role.ANNOTATOR, keeps_blind=True)
def comment(sentence_id: int) -> Response:
    text = receive(str).strip()
    if not text:
        raise InputError("the comment is empty")
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        person = ensure_author(session, DESKTOP_USER, AuthorKind.PERSON)
        session.add(Comment(sentence_id=row.id, author_id=person.id, text=text))
        return send(remarks_on(session, row))
