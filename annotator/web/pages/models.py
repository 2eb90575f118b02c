"""A corpus's Models page: where each layer's predictions come from, and adding other models."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from msgspec import convert
from werkzeug import Response

from annotator.corpus.listing import stage_counts
from annotator.models import preannotation
from annotator.models.adding import MOST_SECONDS, NewModel, add_model, change_key
from annotator.models.asking import ask_language_model
from annotator.models.imported_models import remove_imported_model
from annotator.models.registry import (
    allow_language_model,
    candidates,
    compare_model,
    remove_model,
    switch_models,
)
from annotator.store.accounts import Role
from annotator.store.language_models import uses_in
from annotator.store.models import chosen_model, find_model
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage
from annotator.store.tables import Revision
from annotator.web.access import Who, needs
from annotator.web.requests import entered_text, is_confirmed, receive, requested_text, send
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.layer_state import Start
from parser_backend.pipeline.adapters import LIBRARIES
from parser_backend.pipeline.external import USUAL_SECONDS
from parser_backend.pipeline.language_model.prompt import MOST_EXAMPLES
from parser_backend.pipeline.plugins import installed_plugins
from parser_backend.problem import InputError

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
            libraries=LIBRARIES,
            uses=uses_in(session, corpus),
            most_examples=MOST_EXAMPLES,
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
        add_model(services().store, corpus_id, services().parser, _entered_model())
    except InputError as error:
        return page(corpus_id, str(error)), 400
    return _back(corpus_id, f"Added {_field('name')}. Choose it for a layer, or compare it first.")


@blueprint.post("/remove")
@needs(Who.ADMINISTRATOR)
def remove(corpus_id: int) -> Response:
    name = _field("name")
    with services().store.writing() as session:
        if model := find_model(session, name):
            remove_model(session, services().home, model)
    return _back(corpus_id, f"Removed {name}. Its predictions are kept.")


@blueprint.post("/remove-imported")
@needs(Role.MANAGER)
def remove_imported(corpus_id: int) -> Response:
    with services().store.writing() as session:
        corpus, parser = corpus_or_404(session, corpus_id), services().parser
        report = remove_imported_model(session, corpus, parser, _field("name"), is_confirmed())
    return _back(corpus_id, report)


@blueprint.post("/allow")
@needs(Who.ADMINISTRATOR)
def allow(corpus_id: int) -> Response:
    """Set the layers that a language model may be asked about, and perhaps a new key."""
    name, layers = _field("name"), request.form.getlist("layers")
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        model = allow_language_model(session, corpus, services().parser, name, layers)
        if key := _field("key"):
            change_key(services().home, model, key)
    return _back(corpus_id, "Saved." if layers else f"Nothing of this corpus is sent to {name}.")


@blueprint.post("/ask/<int:sentence_id>/<layer>")
@needs(Role.ANNOTATOR)
def ask(corpus_id: int, sentence_id: int, layer: str) -> Response:
    """Ask the language model that the body names, and send what the editor is to start from."""
    store, name = services().store, receive(str)
    with store.reading() as session:
        row = sentence_or_404(session, sentence_id)
    revision_id = ask_language_model(store, services().parser, row.id, layer, name)
    with store.reading() as session:
        revision = session.get_one(Revision, revision_id)
        return send(
            Start.from_revision(session, revision, unpack_tokenisation(revision.tokenisation))
        )


def _entered_model() -> NewModel:
    form = request.form
    texts = {
        name: _field(name) for name in ("kind", "name", "url", "model", "key", "library", "folder")
    }
    lists = {name: form.getlist(name) for name in ("plugins", "layers")}
    return convert(texts | lists | {"seconds": form.get("seconds", 0, type=int)}, NewModel)


def _field(name: str) -> str:
    return entered_text(name).strip()


def _back(corpus_id: int, message: str) -> Response:
    services().queue.wake()
    flash(message)
    return redirect(url_for(".page", corpus_id=corpus_id, on=requested_text("on") or None), 303)
