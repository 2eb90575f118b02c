"""A corpus's page: its progress, and a list of its sentences to filter."""

from flask import Blueprint, redirect, render_template, url_for
from werkzeug import Response

from annotator.corpus import listing
from annotator.corpus.documents import first_unfinished_in
from annotator.corpus.filters import MARKS, ORDERS
from annotator.models import preannotation
from annotator.models.corpus_models import CorpusModels
from annotator.models.training_offer import worth_learning
from annotator.store.accounts import Role
from annotator.store.documents import documents_holding
from annotator.store.status import Stage
from annotator.web.access import needs
from annotator.web.navigation import offered_stages
from annotator.web.requests import (
    filter_parameters,
    requested_bookmark,
    requested_filter,
    requested_number,
)
from annotator.web.services import corpus_or_404, services
from annotator.web.within import requested_document
from parser_backend.model.model_card import language_name

blueprint = Blueprint("corpus", __name__, url_prefix="/corpora/<int:corpus_id>")


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    chosen = requested_filter()
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        number = requested_number("page") or 1
        listed = listing.open_page(session, corpus, chosen, number, requested_bookmark())
        parsing = preannotation.progress(session, corpus)
        corpus_models = CorpusModels.of(session, corpus, services().parser)
        if parsing.waiting:
            services().queue.wake()
        counts = listing.stage_counts(session, corpus)
        finished = {layer: by_stage[Stage.DONE] for layer, by_stage in counts.items()}
        return render_template(
            "corpus/page.html",
            corpus=corpus,
            documents=listing.documents_of(session, corpus),
            counts=counts,
            language=language_name(corpus.language),
            accuracy=corpus_models.known_accuracy(),
            worth_learning=worth_learning(session, corpus, finished),
            parsing=parsing,
            failures=preannotation.commonest_failures(session, corpus),
            served=[layer for layer in corpus.layers if corpus_models.serving(layer)],
            chosen=chosen,
            parameters=filter_parameters(),
            stages=offered_stages(),
            marks=MARKS,
            orders=ORDERS,
            found=listed.found,
            is_counted=listed.is_counted,
            sentences=listed.sentences,
            holding=documents_holding(session, [each.row.id for each in listed.sentences]),
            within=requested_document(session, corpus),
            page=listed.number,
            pages=listed.last,
        )


@blueprint.get("/annotate")
@needs(Role.VIEWER)
def annotate(corpus_id: int) -> Response:
    """Go to the first unfinished sentence of the layer, file or document asked for."""
    chosen = requested_filter()
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if document := requested_document(session, corpus):
            id_: int | None = first_unfinished_in(session, corpus, document, chosen.layer)
        else:
            row = listing.first_unfinished(session, corpus, chosen.layer, chosen.document)
            id_ = row.id if row else None
    if id_ is None:
        return redirect(url_for(".page", corpus_id=corpus_id))
    return redirect(url_for("workbench.page", sentence_id=id_, layer=chosen.layer or None))


@blueprint.post("/parse")
@needs(Role.MANAGER)
def parse(corpus_id: int) -> Response:
    with services().store.writing() as session:
        preannotation.request_parses(session, corpus_or_404(session, corpus_id), services().parser)
    services().queue.wake()
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.post("/parse/cancel")
@needs(Role.MANAGER)
def cancel_parse(corpus_id: int) -> Response:
    with services().store.writing() as session:
        preannotation.cancel_parses(session, corpus_or_404(session, corpus_id))
    return redirect(url_for(".page", corpus_id=corpus_id), 303)
