"""The form for a corpus's own scheme, and its TOML file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from annotator.corpus.schemes import (
    remove_scheme,
    require_scheme,
    save_scheme,
    schemes_of,
    undo_scheme_change,
)
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import previous_scheme
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.requests import is_confirmed
from annotator.web.services import corpus_or_404, services
from parser_backend.formats.source import Source
from parser_backend.problem import InputError
from parser_backend.schemes import (
    Attribute,
    Label,
    RelationKind,
    RelationType,
    Scheme,
    Scope,
    faults_in,
    read_scheme,
    tidied,
    write_scheme,
)

blueprint = Blueprint("schemes", __name__)


@blueprint.get("/new-scheme")
@blueprint.get("/schemes/<name>")
@needs(Role.MANAGER)
def page(corpus_id: int, name: str | None = None) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        scheme = require_scheme(session, corpus, name) if name else Scheme("", ())
        can_undo = previous_scheme(session, corpus, scheme.layer) is not None
        return _form(corpus, scheme, name, [], can_undo=can_undo)


@blueprint.post("/new-scheme")
@blueprint.post("/schemes/<name>")
@needs(Role.MANAGER)
def save(corpus_id: int, name: str | None = None) -> ResponseReturnValue:
    """Save a scheme. A refusal leaves the form as it was typed."""
    typed = _typed(name)
    scheme = tidied(typed)
    faults = [fault.message for fault in faults_in(scheme)]
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if not name and scheme.name in schemes_of(session, corpus):
            faults.append(f"this corpus already has a scheme `{scheme.name}`")
    if faults:
        return _form(corpus, typed, name, faults), 400
    return _saved_or_asked(corpus, scheme)


@blueprint.post("/schemes")
@needs(Role.MANAGER)
def upload(corpus_id: int) -> ResponseReturnValue:
    file = request.files.get("file")
    if not file or not file.filename:
        raise InputError("choose a scheme's TOML file")
    source = Source(file.filename, file.read())
    scheme = read_scheme(source)
    if source.warning:
        flash(source.warning.describe(source.name))
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    return _saved_or_asked(corpus, scheme)


@blueprint.post("/schemes/<name>/undo")
@needs(Role.MANAGER)
def undo(corpus_id: int, name: str) -> ResponseReturnValue:
    report = undo_scheme_change(services().store, corpus_id, name, is_confirmed())
    return _to_settings(corpus_id, report)


@blueprint.get("/schemes/<name>.toml")
@needs(Role.MANAGER)
def download(corpus_id: int, name: str) -> Response:
    with services().store.reading() as session:
        text = write_scheme(require_scheme(session, corpus_or_404(session, corpus_id), name))
    headers = {"Content-Disposition": "attachment"}
    return Response(text, mimetype="application/toml", headers=headers)


@blueprint.post("/schemes/<name>/remove")
@needs(Role.MANAGER)
def remove(corpus_id: int, name: str) -> ResponseReturnValue:
    with services().store.writing() as session:
        remove_scheme(session, corpus_or_404(session, corpus_id), name)
    return _to_settings(corpus_id, f"Removed {name}.")


def _saved_or_asked(corpus: Corpus, scheme: Scheme) -> ResponseReturnValue:
    """Save the scheme, or show the filled form with the question to confirm."""
    try:
        report = save_scheme(services().store, corpus.id, scheme, is_confirmed())
    except UnconfirmedError as question:
        return _form(corpus, scheme, scheme.name, [], question=str(question)), 409
    except InputError as error:
        return _form(corpus, scheme, None, [str(error)]), 400
    return _to_settings(corpus.id, report)


def _typed(name: str | None) -> Scheme:
    form = request.form
    labels = tuple(Label(*row) for row in _rows("label", "meaning", "key"))
    scheme = Scheme(name or form["name"], labels, cast("Scope", form["on"]), form["description"])
    if scheme.on != "relations":
        return scheme
    columns = ("relation", "relation_meaning", "relation_key", "sources", "targets", "kind")
    relations = (
        RelationType(
            label, meaning, key, _listed(sources), _listed(targets), cast("RelationKind", kind)
        )
        for label, meaning, key, sources, targets, kind in _rows(*columns)
        if (label + meaning + key + sources + targets).strip()
    )
    attributes = (
        Attribute(label, meaning, _listed(values), _listed(owners))
        for label, meaning, values, owners in _rows(
            "attribute", "attribute_meaning", "values", "for"
        )
    )
    return replace(scheme, relations=tuple(relations), attributes=tuple(attributes))


def _rows(*columns: str) -> Iterator[tuple[str, ...]]:
    rows = zip(*map(request.form.getlist, columns), strict=False)
    return (row for row in rows if "".join(row).strip())


def _listed(text: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in text.split(",") if each.strip())


def _form(
    corpus: Corpus, scheme: Scheme, saved_as: str | None, faults: list[str], **more: object
) -> str:
    return render_template(
        "corpus/scheme.html", corpus=corpus, scheme=scheme, saved_as=saved_as, faults=faults, **more
    )


def _to_settings(corpus_id: int, report: str) -> ResponseReturnValue:
    flash(report)
    return redirect(url_for("settings.page", corpus_id=corpus_id), 303)
