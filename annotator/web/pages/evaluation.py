"""Models against the final annotations: scores, lists of sentences, and one sentence side by side.

What has to read a whole corpus answers in JSON lines: progress, and then a part of the page.
"""

from collections.abc import Callable, Iterator

from flask import Blueprint, Response, render_template, request
from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of, number_of, stage_counts
from annotator.models.corpus_models import CorpusModels
from annotator.reports.evaluation import (
    CONFIDENT,
    Confusion,
    SentenceEvaluation,
    confused,
    disputed,
    scoreboard,
    show_page,
    side_by_side,
)
from annotator.store.accounts import Role
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model, trained_here
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Stage, versions_on
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.requests import plain, requested_layer, requested_page, requested_text
from annotator.web.responses import deferred_part
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer

blueprint = Blueprint("evaluation", __name__)

Summarise = Callable[[Session, Corpus, str, list[SentenceEvaluation]], str]


@blueprint.get("/corpora/<int:corpus_id>/models/scores")
@needs(Role.VIEWER)
def scores(corpus_id: int) -> Response:
    def summarise(
        session: Session, corpus: Corpus, layer: str, evaluations: list[SentenceEvaluation]
    ) -> str:
        return render_template(
            "reports/evaluation/scores.html",
            corpus=corpus,
            layer=layer,
            board=scoreboard(layer, evaluations, only_shared="all" not in request.args),
            finished=stage_counts(session, corpus)[layer][Stage.DONE],
            chosen=chosen_model(corpus, layer),
            trained=trained_here(session, services().home),
            serving=CorpusModels.of(session, corpus, services().parser).serving(layer),
        )

    return _evaluating(corpus_id, summarise)


@blueprint.get("/corpora/<int:corpus_id>/models/sentences")
@needs(Role.VIEWER)
def sentences(corpus_id: int) -> str:
    """List the sentences with a confusion, or else those that the model disputes."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        layer = requested_layer(corpus)
        return render_template(
            "reports/evaluation/sentences.html",
            corpus=corpus,
            layer=layer,
            model=_requested_model(corpus, layer),
            confusion=_requested_confusion(),
            confident=CONFIDENT,
        )


@blueprint.get("/corpora/<int:corpus_id>/models/findings")
@needs(Role.VIEWER)
def listed(corpus_id: int) -> Response:
    def summarise(
        session: Session, corpus: Corpus, layer: str, evaluations: list[SentenceEvaluation]
    ) -> str:
        model, confusion = _requested_model(corpus, layer), _requested_confusion()
        own = [evaluation for evaluation in evaluations if evaluation.model == model]
        found = confused(own, confusion) if confusion else disputed(own)
        page, pages = requested_page(len(found))
        return render_template(
            "reports/evaluation/findings.html",
            corpus=corpus,
            layer=layer,
            judged=len(own),
            found=len(found),
            shown=show_page(session, corpus, found, page),
            page=page,
            pages=pages,
            parameters={
                k: v for k in ("on", "model", *Confusion._fields) if (v := requested_text(k))
            },
        )

    return _evaluating(corpus_id, summarise)


@blueprint.get("/sentences/<int:sentence_id>/models")
@needs(Role.VIEWER)
def lineup(sentence_id: int) -> str:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        corpus, sentence = row.document.corpus, unpack_sentence(row)
        layer = requested_layer(corpus)
        conventions = conventions_of(session, corpus, layer)
        viewer = Viewer(services().renderer, get_layer(layer), sentence, conventions)
        versions = versions_on(session, row.id, layer)
        annotations = side_by_side(viewer, versions, chosen_model(corpus, layer))
        return render_template(
            "reports/evaluation/side_by_side.html",
            corpus=corpus,
            layer=layer,
            row=row,
            number=number_of(row, documents_of(session, corpus)),
            setup=plain({"annotations": annotations}),
        )


def _evaluating(corpus_id: int, summarise: Summarise) -> Response:
    with services().store.reading() as session:
        layer = requested_layer(corpus_or_404(session, corpus_id))

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        evaluations = []
        for share, more in services().evaluator.evaluate(session, corpus, layer):
            evaluations += more
            yield share
        yield summarise(session, corpus, layer, evaluations)

    return deferred_part(corpus_id, work)


def _requested_model(corpus: Corpus, layer: str) -> str:
    return requested_text("model") or chosen_model(corpus, layer)


def _requested_confusion() -> Confusion | None:
    attribute, annotated, predicted, misattached = map(requested_text, Confusion._fields)
    return Confusion(attribute, annotated, predicted, bool(misattached)) if attribute else None
