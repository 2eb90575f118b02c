"""A corpus's Models page: where each layer's predictions come from, and adding other models."""

from pathlib import Path

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from annotator.corpus.listing import stage_counts
from annotator.models import preannotation
from annotator.models.imported_models import remove_imported_model
from annotator.models.registry import (
    MOST_SECONDS,
    add_endpoint,
    add_plugins,
    candidates,
    compare_model,
    remove_model,
    switch_models,
)
from annotator.store.accounts import Role
from annotator.store.models import chosen_model, find_model, register_folder
from annotator.store.status import Stage
from annotator.store.tables import ModelKind
from annotator.web.access import Who, needs
from annotator.web.requests import entered_text, is_confirmed, requested_text
from annotator.web.services import corpus_or_404, services
from parser_backend.pipeline.external import USUAL_SECONDS
from parser_backend.pipeline.plugins import installed_plugins
from parser_backend.problem import InputError, unknown_name

blueprint = Blueprint("models", __name__, url_prefix="/corpora/<int:corpus_id>/models")


@blueprint.get("")
@needs(Role.MANAGER)
def page(corpus_id: int, refusal: str = "") -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        parsing = preannotation.progress(session, corpus)
        if parsing.waiting:
            services().queue.wake()
        finished = {k: counts[Stage.DONE] for k, counts in stage_counts(session, corpus).items()}
        layer = requested_text("on")
        return render_template(
            "models/page.html",
            corpus=corpus,
            parsing=parsing,
            failures=preannotation.commonest_failures(session, corpus),
            candidates=candidates(session, corpus, services().parser),
            chosen={layer: chosen_model(corpus, layer) for layer in corpus.layers},
            scored=layer if layer in finished else max(finished, key=finished.__getitem__),
            plugins=installed_plugins(),
            usual_seconds=USUAL_SECONDS,
            most_seconds=MOST_SECONDS,
            refusal=refusal,
        )


@blueprint.post("/choose")
@needs(Role.MANAGER)
def choose(corpus_id: int) -> Response:
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        choices = {layer: _field(layer) for layer in corpus.layers if layer in request.form}
        switch_models(session, corpus, services().parser, choices)
    return _back(corpus_id, "Saved. Drafts and finished work stay as they are.")


@blueprint.post("/compare")
@needs(Role.MANAGER)
def compare(corpus_id: int) -> Response:
    name, on = _field("name"), "stop" not in request.form
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        compare_model(session, corpus, services().parser, name, on)
    return _back(corpus_id, f"{name} {'now' if on else 'no longer'} predicts every sentence.")


@blueprint.post("/add")
@needs(Who.ADMINISTRATOR)
def add(corpus_id: int) -> ResponseReturnValue:
    """Add a model. A refusal is shown in the form, which keeps what was typed."""
    with services().store.reading() as session:
        corpus_or_404(session, corpus_id)
    try:
        _add(_field("kind"), _field("name"))
    except InputError as error:
        return page(corpus_id, str(error)), 400
    return _back(corpus_id, f"Added {_field('name')}. Choose it for a layer, or compare it first.")


@blueprint.post("/remove")
@needs(Who.ADMINISTRATOR)
def remove(corpus_id: int) -> Response:
    name = _field("name")
    with services().store.writing() as session:
        if model := find_model(session, name):
            remove_model(session, model)
    return _back(corpus_id, f"Removed {name}. Its predictions are kept.")


@blueprint.post("/remove-imported")
@needs(Role.MANAGER)
def remove_imported(corpus_id: int) -> Response:
    with services().store.writing() as session:
        corpus, parser = corpus_or_404(session, corpus_id), services().parser
        report = remove_imported_model(session, corpus, parser, _field("name"), is_confirmed())
    return _back(corpus_id, report)


def _add(kind: str, name: str) -> None:
    store, form = services().store, request.form
    seconds = form.get("seconds", 0, type=int)
    if kind == ModelKind.PLUGIN:
        add_plugins(store, name, form.getlist("plugins"), seconds)
    elif kind == ModelKind.ENDPOINT:
        add_endpoint(store, name, _field("url"), form.getlist("layers"), seconds)
    elif kind == ModelKind.FOLDER:
        with store.writing() as session:
            register_folder(session, services().home, name, Path(_field("folder")))
    else:
        raise unknown_name("kind of model", kind, ModelKind)


def _field(name: str) -> str:
    return entered_text(name).strip()


def _back(corpus_id: int, message: str) -> Response:
    services().queue.wake()
    flash(message)
    return redirect(url_for(".page", corpus_id=corpus_id, on=requested_text("on") or None), 303)
