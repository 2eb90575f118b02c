"""A corpus's settings and its label sets."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug import Response

from annotator.corpus.corpora import TOKEN_STYLES, CorpusSettings
from annotator.corpus.schemes import describe_scheme, schemes_of
from annotator.corpus.settings import (
    configure_corpus,
    save_label_set,
)
from annotator.store.accounts import Role
from annotator.store.conventions import conventions_of, layers_of
from annotator.web.access import needs
from annotator.web.editors import describe_layer
from annotator.web.pages import schemes
from annotator.web.requests import is_confirmed, send
from annotator.web.services import corpus_or_404, services
from parser_backend.layers import is_scheme
from parser_backend.layers.base import LabelSet
from parser_backend.problem import unknown_name

blueprint = Blueprint("settings", __name__, url_prefix="/corpora/<int:corpus_id>/settings")
blueprint.register_blueprint(schemes.blueprint)


@blueprint.get("")
@needs(Role.MANAGER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        shown = [name for name in corpus.layers if not is_scheme(name)]
        return render_template(
            "corpus/settings.html",
            corpus=corpus,
            layer_names=layers_of(session, corpus),
            schemes=schemes_of(session, corpus).values(),
            describe_scheme=describe_scheme,
            token_styles=TOKEN_STYLES,
            layers=[describe_layer(n, conventions_of(session, corpus, n)) for n in shown],
        )


@blueprint.post("")
@needs(Role.MANAGER)
def save(corpus_id: int) -> Response:
    form = request.form
    ticked, language = form.getlist("layers"), form["language"].strip()
    options = {name: form[name] for name in form if "." in name}
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    layers = [layer for layer in corpus.layers if layer in ticked] + ticked
    settings = CorpusSettings(form["name"], language, form["tokens"], layers, options)
    configure_corpus(services().store, corpus, settings, services().parser, is_confirmed())
    services().queue.wake()
    flash("Settings saved.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.post("/layers/<layer>")
@needs(Role.MANAGER)
def add_layer(corpus_id: int, layer: str) -> Response:
    """Switch one more layer on, from the workbench."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if layer not in (known := layers_of(session, corpus)):
            raise unknown_name("layer", layer, known)
    settings = CorpusSettings(layers=[*corpus.layers, layer])
    configure_corpus(services().store, corpus, settings, services().parser)
    services().queue.wake()
    return send({})


@blueprint.post("/labels/<layer>/<name>")
@needs(Role.MANAGER)
def save_labels(corpus_id: int, layer: str, name: str) -> Response:
    label_set = LabelSet(frozenset(request.form["labels"].split()), "closed" in request.form)
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    save_label_set(services().store, corpus, layer, name, label_set, is_confirmed())
    flash(f"Label set {name} saved.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)
