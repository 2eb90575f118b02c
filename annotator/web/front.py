"""The front page: the list of corpora, or a welcome when there is none."""

from flask import Blueprint, redirect, render_template, url_for
from sqlalchemy import select
from werkzeug import Response

from annotator.corpus.listing import size_of, stage_counts
from annotator.corpus.sample import ensure_sample
from annotator.store.tables import Corpus
from annotator.web.access import Who, needs
from annotator.web.imports import form_choices
from annotator.web.services import services

blueprint = Blueprint("front", __name__)


@blueprint.get("/")
@needs(Who.LOGGED_IN)
def page() -> str:
    with services().store.reading() as session:
        corpora = [
            (corpus, size_of(session, corpus), stage_counts(session, corpus))
            for corpus in session.scalars(select(Corpus).order_by(Corpus.name))
        ]
    if not corpora:
        return render_template("welcome.html", corpus=None, **form_choices())
    return render_template("corpora.html", corpora=corpora)


@blueprint.post("/sample")
@needs(Who.ADMINISTRATOR)
def sample() -> Response:
    corpus = ensure_sample(services().store, services().parser)
    services().queue.wake()
    return redirect(url_for("corpus.annotate", corpus_id=corpus.id), 303)
