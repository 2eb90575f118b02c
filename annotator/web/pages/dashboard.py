"""The dashboard: how much each person has finished, how fast, and how far from the parser."""

from collections.abc import Iterator
from datetime import date

from flask import Blueprint, Response, render_template
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.reports.dashboard import (
    LONGEST_IMPORTED_SECONDS,
    SHEETS,
    Dashboard,
    EffortFilter,
    csv_line,
    efforts_in,
)
from annotator.store.accounts import Role
from annotator.store.engine import Store
from annotator.store.sentences import sentences_of
from annotator.store.tables import Author, Corpus, Revision, StoredSentence
from annotator.web.access import needs
from annotator.web.requests import requested_number, requested_text
from annotator.web.responses import deferred_part
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import InputError, unknown_name

blueprint = Blueprint("dashboard", __name__, url_prefix="/corpora/<int:corpus_id>")

_PARAMETERS = ("on", "by", "since", "until")


@blueprint.get("/dashboard")
@needs(Role.REVIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "reports/dashboard.html",
            corpus=corpus,
            person=_person(session, corpus, requested_number("by")),
            parameters=_parameters(),
            sheets=SHEETS,
        )


@blueprint.get("/dashboard/figures")
@needs(Role.REVIEWER)
def figures(corpus_id: int) -> Response:
    scope = _requested_scope(corpus_id)

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        board = Dashboard()
        for share, efforts in efforts_in(session, corpus, scope):
            board.add(efforts)
            yield share
        yield render_template(
            "reports/dashboard_figures.html",
            corpus=corpus,
            board=board,
            parameters=_parameters(),
            longest=LONGEST_IMPORTED_SECONDS,
        )

    return deferred_part(corpus_id, work)


@blueprint.get("/dashboard.csv")
@needs(Role.REVIEWER)
def spreadsheet(corpus_id: int) -> Response:
    scope, name = _requested_scope(corpus_id), requested_text("rows") or "people"
    if name not in SHEETS:
        raise unknown_name("kind of rows", name, SHEETS)

    def lines(store: Store) -> Iterator[str]:
        with store.reading() as session:
            steps = efforts_in(session, corpus_or_404(session, corpus_id), scope)
            yield from map(csv_line, SHEETS[name](e for _, efforts in steps for e in efforts))

    attachment = {"Content-Disposition": f"attachment; filename={name}.csv"}
    return Response(lines(services().store), mimetype="text/csv", headers=attachment)


def _parameters() -> dict[str, str]:
    return {name: text for name in _PARAMETERS if (text := requested_text(name))}


def _person(session: Session, corpus: Corpus, author_id: int | None) -> Author | None:
    """Find an author, but only one who has worked on this corpus."""
    if author_id is None:
        return None
    own = sentences_of(corpus.id).join(Revision, Revision.sentence_id == StoredSentence.id)
    worked = own.where(Revision.author_id == author_id).order_by(None).exists()
    return session.scalar(select(Author).where(Author.id == author_id, worked))


def _requested_scope(corpus_id: int) -> EffortFilter:
    with services().store.reading() as session:
        layers = corpus_or_404(session, corpus_id).layers
    if (layer := requested_text("on")) and layer not in layers:
        raise unknown_name("layer", layer, layers)
    since, until = _requested_day("since"), _requested_day("until")
    if since and until and until < since:
        raise InputError(f"the last day, {until}, is before the first, {since}")
    return EffortFilter([layer] if layer else layers, requested_number("by"), since, until)


def _requested_day(name: str) -> date | None:
    text = requested_text(name)
    try:
        return date.fromisoformat(text) if text else None
    except ValueError as error:
        raise InputError(f"`{name}` must be a day such as 2024-03-31, not `{text}`") from error
