"""A corpus's guidelines: to read, to write, and as a part beside the workbench."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from sqlalchemy.orm import Session

from annotator.store.accounts import Role
from annotator.store.conventions import conventions_of, layers_of
from annotator.store.tables import Corpus
from annotator.team.guidelines import check_guidelines, edition_of, typeset
from annotator.web.access import needs
from annotator.web.services import corpus_or_404, services
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

blueprint = Blueprint("guidelines", __name__, url_prefix="/corpora/<int:corpus_id>/guidelines")

PICTURE_WIDTH = 300


@blueprint.get("")
@needs(Role.VIEWER, keeps_blind=True)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        typeset = _typeset(session, corpus, corpus.guidelines or "")
        return render_template("team/guidelines.html", corpus=corpus, typeset=typeset)


@blueprint.get("/part")
@needs(Role.VIEWER, keeps_blind=True)
def part(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return _typeset(session, corpus, corpus.guidelines or "")


@blueprint.get("/edit")
@needs(Role.MANAGER, keeps_blind=True)
def edit(corpus_id: int, refusal: str = "") -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "team/guidelines_edit.html", corpus=corpus, edition=edition_of(corpus), refusal=refusal
        )


@blueprint.post("/preview")
@needs(Role.MANAGER, keeps_blind=True)
def preview(corpus_id: int) -> str:
    with services().store.reading() as session:
        text = check_guidelines(request.form["text"])
        return _typeset(session, corpus_or_404(session, corpus_id), text)


@blueprint.post("/edit")
@needs(Role.MANAGER, keeps_blind=True)
def save(corpus_id: int) -> ResponseReturnValue:
    """Save the guidelines. A refusal is shown in the form, which keeps what was typed."""
    try:
        with services().store.writing() as session:
            corpus = corpus_or_404(session, corpus_id)
            if request.form["edition"] != edition_of(corpus):
                raise InputError(
                    "someone else has changed the guidelines meanwhile. Read theirs in another"
                    " tab: saving again replaces them"
                )
            corpus.guidelines = check_guidelines(request.form["text"]).strip() or None
    except InputError as error:
        return edit(corpus_id, str(error)), 400
    flash("Guidelines saved.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


def _typeset(session: Session, corpus: Corpus, text: str) -> Markup:
    def viewer_of(layer: str, sentence: Sentence) -> Viewer:
        conventions = conventions_of(session, corpus, layer)
        renderer = services().renderer
        return Viewer(renderer, get_layer(layer), sentence, conventions, width=PICTURE_WIDTH)

    return typeset(text, layers_of(session, corpus), viewer_of)
