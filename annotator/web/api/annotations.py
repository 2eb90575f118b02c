"""Reading and saving annotations, and their history."""

import re
from typing import Annotated, Literal
from uuid import uuid4

from flask import abort
from msgspec import Struct
from sqlalchemy.orm import Session

from annotator.store import tables
from annotator.store.accounts import Role
from annotator.store.notation import Notation, prediction_behind
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions, versions_on
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.api.annotation_types import Annotations, Revision, Version, annotations_on
from annotator.web.api.failures import LocatedError
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.sentences import Confirmed, check_layer
from annotator.web.api.types import Graph, Id, Problem, Token, about
from annotator.web.services import editing_conventions, row_or_404, sentence_or_404, services
from annotator.workbench.save import Save, save_annotation, undo_skip
from annotator.workbench.visibility import Visibility
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

operations = Operations("Annotations")

_LAYER = "/sentences/<int:sentence_id>/annotations/<layer>"
_VERSION = re.compile(r"([0-9]{1,10})\.([0-9]{1,10})")


class NewRevision(Input):
    text: Annotated[str, about("The annotation, in the layer's notation.")]
    version: Annotated[str, about("The layer's `version`, as you last read it.")]
    state: Literal["draft", "done", "skipped"] = "done"
    parent_id: Annotated[Id | None, about("The revision that you started from.")] = None
    reason: Annotated[str, about("Why it is skipped, for the reviewers.")] = ""
    confirmed: Confirmed = False


class SkipUndo(Input):
    confirmed: Confirmed = False


class Saved(Struct):
    """`annotations` has the `version` for your next save."""

    revision: Revision
    problems: list[Problem]
    annotations: Annotations


class Reading(Struct):
    """A revision, with the tokens that it was made for. An unreadable draft has no `graph`."""

    revision: Revision
    tokens: list[Token]
    graph: Graph | None
    problems: list[Problem]


@operations.get(_LAYER)
@needs(Role.VIEWER, keeps_blind=True)
def get_annotations(sentence_id: int, layer: str) -> Annotations:
    """Where one layer of a sentence stands."""
    with services().store.reading() as session:
        row, versions, visibility = _opened(session, sentence_id, layer)
        return annotations_on(row, layer, versions, visibility)


@operations.post(_LAYER, status=201)
@needs(Role.ANNOTATOR, keeps_blind=True)
def save_revision(sentence_id: int, layer: str, body: NewRevision) -> Saved:
    """Save your annotation, as a new revision.

    As in the workbench, `done` supersedes the finished work that you had read, and counts in your
    batch. A text with errors can only be a draft: as `done` it gets 422, and nothing is saved.

    If your own annotation or the tokens have changed since `version`, the answer is 409. Your text
    then stays in the history, but counts for nothing.

    A skip that takes finished work out of the export, and a save that differs from a reviewer's
    ruling, get 409 unless they are `confirmed`. A reviewer's then replaces the ruling, and anyone
    else's is an objection to it.
    """
    store = services().store
    with store.reading() as session:
        row, versions, visibility = _opened(session, sentence_id, layer)
        if row.id != sentence_id:
            abort(409, f"This sentence has been joined to sentence {row.id}: read that one.")
        save = _save(
            session, body, _version_sent(body, row, versions, visibility), versions, visibility
        )
        tokenisation = session.get_one(tables.Tokenisation, save.tokenisation_id)
        notation = _read(row, layer, body.text, tokenisation)
    problems = [Problem.of(problem) for problem in notation.problems]
    if body.state == "done" and not notation.valid:
        advice = "mend them, or save it as a `draft`"
        raise LocatedError(
            422, f"Nothing was saved, since the text has errors: {advice}.", problems
        )
    saved = save_annotation(store, sentence_id, layer, save, visitor())
    if saved.refusal:
        abort(403, f"{saved.refusal} This text is kept as revision {saved.revision_id}.")
    if saved.conflict:
        abort(
            409,
            f"Your annotation or the tokens changed after you read them. This text is kept as"
            f" revision {saved.revision_id}, but is not in force: read them again, and save anew.",
        )
    with store.reading() as session:
        revision = Revision.of(session.get_one(tables.Revision, saved.revision_id))
    return Saved(revision, problems, get_annotations(sentence_id, layer))


@operations.post(f"{_LAYER}/unskip")
@needs(Role.ANNOTATOR, keeps_blind=True)
def undo_own_skip(sentence_id: int, layer: str, body: SkipUndo) -> Annotations:
    """Undo your skip, so that what it set aside is in force again."""
    with services().store.reading() as session:
        row, _, _ = _opened(session, sentence_id, layer)
    undo_skip(services().store, row.id, layer, visitor(), body.confirmed)
    return get_annotations(row.id, layer)


@operations.get(f"{_LAYER}/revisions")
@needs(Role.VIEWER, keeps_blind=True)
def list_revisions(sentence_id: int, layer: str, query: Paging) -> Page[Revision]:
    """The history of one layer of a sentence, oldest first."""
    with services().store.reading() as session:
        _, versions, visibility = _opened(session, sentence_id, layer)
        after = query.last_id
        rows, cursor = query.cut([r for r in visibility.of(versions).history() if r.id > after])
        return Page([Revision.of(row) for row in rows], cursor)


@operations.get("/revisions/<int:revision_id>")
@needs(Role.VIEWER, keeps_blind=True)
def get_revision(revision_id: int) -> Reading:
    """One revision, checked, and as a graph."""
    with services().store.reading() as session:
        revision = row_or_404(session, tables.Revision, revision_id, "revision")
        row = sentence_or_404(session, revision.sentence_id)
        versions = versions_on(session, revision.sentence_id, revision.layer)
        if revision not in visibility_or_403(session, row).of(versions).history():
            abort(403, "In a batch, this work is not shown to you.")
        sentence = unpack_tokenisation(revision.tokenisation)
        notation = _read(row, revision.layer, revision.text, revision.tokenisation)
        value, layer = notation.value, get_layer(revision.layer)
        return Reading(
            Revision.of(revision),
            [Token.of(token) for token in sentence.tokens],
            None if value is None else Graph.of(layer.graph(value, sentence)),
            [Problem.of(problem) for problem in notation.problems],
        )


def _opened(
    session: Session, sentence_id: int, layer: str
) -> tuple[tables.StoredSentence, Versions, Visibility]:
    row = sentence_or_404(session, sentence_id)
    visibility = visibility_or_403(session, row)
    check_layer(row.document.corpus, layer)
    return row, versions_on(session, row.id, layer), visibility


def _read(
    row: tables.StoredSentence, layer: str, text: str, tokenisation: tables.Tokenisation
) -> Notation:
    conventions = editing_conventions(row.document.corpus_id, layer)
    sentence = unpack_tokenisation(tokenisation)
    reading = get_layer(layer).review(text, sentence, conventions)
    return Notation.of_reading(layer, text, sentence, reading)


def _version_sent(
    body: NewRevision, row: tables.StoredSentence, versions: Versions, visibility: Visibility
) -> Version:
    match = _VERSION.fullmatch(body.version)
    if not match or int(match[2]) > Version.of(row, versions, visibility).revision_id:
        raise InputError("`version` is not one of this layer's: send it as you read it")
    sent = Version(int(match[1]), int(match[2]))
    known = {row.tokenisation_id, *(revision.tokenisation_id for revision in versions.history())}
    if sent.tokenisation_id not in known:
        abort(
            409, "Nothing was saved, since `version` is for other tokens: read the sentence again."
        )
    return sent


def _save(
    session: Session,
    body: NewRevision,
    version: Version,
    versions: Versions,
    visibility: Visibility,
) -> Save:
    """Build the save that a workbench opened at `version` would send."""
    then = Versions([r for r in versions.revisions if r.id <= version.revision_id])
    own = then.latest().get(visibility.author_id or 0)
    parent = next((r for r in visibility.of(versions).revisions if r.id == body.parent_id), None)
    if body.parent_id and parent is None:
        raise InputError(f"`parent_id` {body.parent_id} is no revision of this sentence and layer")
    prediction = prediction_behind(session, parent) if parent else None
    objections = then.status().objections if visibility.settles_disputes else ()
    return Save(
        body.text,
        body.state,
        version.tokenisation_id,
        sitting=uuid4().hex,
        seen_id=own.id if own else None,
        parent_id=body.parent_id,
        prediction_id=prediction.id if prediction else None,
        supersedes=[revision.id for revision in (*visibility.replaceable(then), *objections)],
        reason=body.reason,
        confirmed=body.confirmed,
        allow_empty=True,
    )
