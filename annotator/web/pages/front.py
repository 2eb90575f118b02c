"""The front page: a person's work and their corpora, or a welcome when there are none."""

from flask import Blueprint, redirect, render_template, url_for
from werkzeug import Response

from annotator.corpus.bin import binned_corpora
from annotator.corpus.corpora import all_corpora
from annotator.corpus.imports.importer import ensure_sample
from annotator.corpus.listing import size_of, stage_counts
from annotator.team.tasks import task_list_of
from annotator.web.access import Who, needs, visitor
from annotator.web.pages.imports import form_choices
from annotator.web.services import services

blueprint = Blueprint("front", __name__)


@blueprint.get("/")
@needs(Who.LOGGED_IN)
def page() -> str:
    person = visitor()
    with services().store.reading() as session:
        every, binned = all_corpora(session), binned_corpora(session, person)
        if not every and person.administrator:
            return render_template(
                "corpus/welcome.html", corpus=None, binned=binned, **form_choices()
            )
        corpora = [
            (corpus, size_of(session, corpus), stage_counts(session, corpus))
            for corpus in every
            if person.may_browse(corpus.id)
        ]
        agendas = list(filter(None, (task_list_of(session, corpus, person) for corpus in every)))
        return render_template("corpus/list.html", corpora=corpora, agendas=agendas, binned=binned)


@blueprint.post("/sample")
@needs(Who.ADMINISTRATOR)
def sample() -> Response:
    corpus = ensure_sample(services().store, services().parser)
    services().queue.wake()
    return redirect(url_for("corpus.annotate", corpus_id=corpus.id), 303)
