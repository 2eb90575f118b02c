"""Models against the final annotations: scores, lists of sentences, and one sentence's line-up.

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
    Judgement,
    confused,
    disputed,
    line_up,
    scoreboard,
    show_page,
)
from annotator.store.accounts import Role
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model, trained_here
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Stage, versions_on
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.requests import plain, requested_layer, requested_page, requested_text
from annotator.web.responses import awaited
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer

blueprint = Blueprint("evaluation", __name__)

Summing = Callable[[Session, Corpus, str, list[Judgement]], str]


@blueprint.get("/corpora/<int:corpus_id>/models/scores")
@needs(Role.VIEWER)
def scores(corpus_id: int) -> Response:
    def summed(session: Session, corpus: Corpus, layer: str, judgements: list[Judgement]) -> str:
        return render_template(
            "reports/evaluation/scores.html",
            corpus=corpus,
            layer=layer,
            board=scoreboard(layer, judgements, only_shared="all" not in request.args),
            finished=stage_counts(session, corpus)[layer][Stage.DONE],
            chosen=chosen_model(corpus, layer),
            trained=trained_here(session, services().home),
            serving=CorpusModels.of(session, corpus, services().parser).serving(layer),
        )

    return _judging(corpus_id, summed)


@blueprint.get("/corpora/<int:corpus_id>/models/sentences")
@needs(Role.VIEWER)
def sentences(corpus_id: int) -> str:
    """Those with the confusion that is asked for, or else those that the model disputes."""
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
    def summed(session: Session, corpus: Corpus, layer: str, judgements: list[Judgement]) -> str:
        model, confusion = _requested_model(corpus, layer), _requested_confusion()
        own = [judgement for judgement in judgements if judgement.model == model]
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

    return _judging(corpus_id, summed)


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
        entrants = line_up(viewer, versions, chosen_model(corpus, layer))
        return render_template(
            "reports/evaluation/side_by_side.html",
            corpus=corpus,
            layer=layer,
            row=row,
            number=number_of(row, documents_of(session, corpus)),
            setup=plain({"annotations": entrants}),
        )


def _judging(corpus_id: int, summed: Summing) -> Response:
    with services().store.reading() as session:
        layer = requested_layer(corpus_or_404(session, corpus_id))

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        judgements = []
        for share, more in services().judge.judge(session, corpus, layer):
            judgements += more
            yield share
        yield summed(session, corpus, layer, judgements)

    return awaited(corpus_id, work)


def _requested_model(corpus: Corpus, layer: str) -> str:
    return requested_text("model") or chosen_model(corpus, layer)


def _requested_confusion() -> Confusion | None:
    attribute, annotated, predicted, misattached = map(requested_text, Confusion._fields)
    return Confusion(attribute, annotated, predicted, bool(misattached)) if attribute else None
