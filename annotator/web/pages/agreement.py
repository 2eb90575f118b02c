"""Agreement: of everyone or of one pair, with what they disagree about."""

from collections.abc import Iterator, Sequence

from flask import Blueprint, Response, render_template, request
from sqlalchemy.orm import Session

from annotator.corpus.listing import stage_counts
from annotator.store.accounts import Role
from annotator.store.status import Stage
from annotator.store.tables import Corpus
from annotator.team import agreement
from annotator.team.agreement import (
    Agreement,
    AgreementRequest,
    Pair,
    agreement_steps,
)
from annotator.web.access import needs
from annotator.web.requests import requested_layer, requested_number, requested_page, requested_text
from annotator.web.responses import deferred_part
from annotator.web.services import corpus_or_404, services
from parser_backend.layers import get_layer
from parser_backend.scoring.adjudication import DifferenceKind

blueprint = Blueprint("agreement", __name__, url_prefix="/corpora/<int:corpus_id>/agreement")


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "team/agreement/page.html",
            corpus=corpus,
            layer=requested_layer(corpus) if requested_text("on") else _busiest(session, corpus),
            blind=_wants_blind(),
        )


@blueprint.get("/figures")
@needs(Role.VIEWER)
def figures(corpus_id: int) -> Response:
    with services().store.reading() as session:
        layer = requested_layer(corpus_or_404(session, corpus_id))

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        for measured in agreement_steps(session, corpus, AgreementRequest(layer, _wants_blind())):
            yield measured.share
        yield _body(session, corpus, measured)

    return deferred_part(corpus_id, work)


def _body(session: Session, corpus: Corpus, measured: Agreement) -> str:
    layer, items = measured.layer, measured.items
    measures, pairs = get_layer(layer).referee().measures, measured.by_pair()
    pair, kind = _requested_pair(list(pairs)), _requested_kind()
    encounters = agreement.encounters(items, pair, kind)
    page, pages = requested_page(len(encounters))
    scope = {"corpus_id": corpus.id, "on": layer, "blind": 1 if _wants_blind() else None}
    return render_template(
        "team/agreement/figures.html",
        layer=layer,
        scope=scope,
        measures=measures,
        measure=next((m for m in measures if m.name == requested_text("measure")), measures[0]),
        figures=pairs[pair] if pair else measured.overall(),
        annotators=sorted({each for met in pairs for each in met}, key=lambda a: a.name.casefold()),
        pairs=pairs,
        pair=pair,
        kind=kind,
        commonest=agreement.commonest(encounters),
        listed=agreement.list_page(session, corpus, encounters, page) if pair or kind else [],
        page=page,
        pages=pages,
    )


def _busiest(session: Session, corpus: Corpus) -> str:
    """The layer with most finished work."""
    counts = stage_counts(session, corpus)
    return max(corpus.layers, key=lambda n: counts[n][Stage.DONE] + counts[n][Stage.DISPUTED])


def _wants_blind() -> bool:
    return bool(requested_text("blind"))


def _requested_pair(known: Sequence[Pair]) -> Pair | None:
    ids = requested_number("first"), requested_number("second")
    return next((pair for pair in known if (pair[0].id, pair[1].id) == ids), None)


def _requested_kind() -> DifferenceKind | None:
    aspect = requested_text("aspect")
    return DifferenceKind(aspect, tuple(request.args.getlist("side"))) if aspect else None
