"""Rewrites: their list, and each one's changes. Long work answers in JSON lines."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.corpus.rewrites import plan, writer
from annotator.corpus.rewrites.plan import conventions_with_lexicons
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.tables import Corpus
from annotator.store.undo_records import Rewrite
from annotator.web.access import needs, visitor
from annotator.web.requests import (
    entered_number,
    is_confirmed,
    receive,
    requested_number,
    requested_page,
    send,
)
from annotator.web.responses import json_lines
from annotator.web.search_form import fault_of, requested_search, search_form
from annotator.web.services import corpus_or_404, services
from annotator.workbench.differences import Comparison, compare
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

blueprint = Blueprint("rewrites", __name__, url_prefix="/corpora/<int:corpus_id>/rewrites")

CHANGES_SHOWN = 10
REWRITES_SHOWN = 100


@dataclass(frozen=True)
class TickRequest:
    """Ticks or unticks one `change`, or without one all of them."""

    number: int
    ticked: bool
    change: int | None = None


@blueprint.get("")
@needs(Role.REVIEWER)
def page(corpus_id: int) -> str:
    """The rewrite whose `number` is asked for, or else the list and the form for a new one."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if number := requested_number("number"):
            rewrite = session.scalar(plan.rewrites_of(corpus_id).filter_by(id=number))
            return _changes(
                session, corpus, rewrite or abort(404, f"There is no rewrite {number}.")
            )
        rewrites = session.scalars(plan.rewrites_of(corpus_id).limit(REWRITES_SHOWN)).all()
        return render_template(
            "corpus/rewrites/list.html",
            corpus=corpus,
            form=search_form(session, corpus),
            rewrites=[(each, plan.summary_of(session, each)) for each in rewrites],
        )


@blueprint.post("/preview")
@needs(Role.REVIEWER)
def preview(corpus_id: int) -> Response:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    work = plan.preview(services().store, corpus, requested_search(), visitor())
    return _reported(work, lambda number: url_for(".page", corpus_id=corpus_id, number=number))


@blueprint.post("/apply")
@needs(Role.REVIEWER)
def apply(corpus_id: int) -> Response:
    number = entered_number("number")
    work = writer.apply(services().store, corpus_id, number, visitor(), is_confirmed())
    return _reported(work, lambda _: url_for(".page", corpus_id=corpus_id, number=number))


@blueprint.post("/undo")
@needs(Role.REVIEWER)
def undo(corpus_id: int) -> Response:
    number = entered_number("number")
    work = writer.undo(services().store, corpus_id, number, visitor(), is_confirmed())
    return _reported(work, lambda _: url_for(".page", corpus_id=corpus_id, number=number))


@blueprint.post("/tick")
@needs(Role.REVIEWER)
def tick(corpus_id: int) -> Response:
    sent = receive(TickRequest)
    with services().store.writing() as session:
        rewrite = plan.find_rewrite(session, corpus_id, sent.number)
        plan.tick(session, rewrite, sent.change, ticked=sent.ticked)
        account = plan.summary_of(session, rewrite)
    return send({"account": str(account), "going": account.going})


@blueprint.post("/discard")
@needs(Role.REVIEWER)
def discard(corpus_id: int) -> ResponseReturnValue:
    number = entered_number("number")
    with services().store.writing() as session:
        plan.discard(session, plan.find_rewrite(session, corpus_id, number))
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


def _changes(session: Session, corpus: Corpus, rewrite: Rewrite) -> str:
    wanted = plan.changes_of(rewrite, only_blocked="skipped" in request.args)
    total = session.scalar(select(func.count()).select_from(wanted.subquery())) or 0
    number, pages = requested_page(total, CHANGES_SHOWN)
    changes = session.scalars(wanted.offset((number - 1) * CHANGES_SHOWN).limit(CHANGES_SHOWN))
    shown = list(plan.shown(session, services().home, rewrite, changes.all()))
    return render_template(
        "corpus/rewrites/changes.html",
        corpus=corpus,
        rewrite=rewrite,
        account=plan.summary_of(session, rewrite),
        changes=[(each, _compared(session, corpus, each)) for each in shown],
        page=number,
        pages=pages,
    )


def _compared(session: Session, corpus: Corpus, shown: plan.ShownChange) -> Comparison | None:
    """Draw a change before and after, unless the sentence is too large to draw."""
    conventions = conventions_with_lexicons(session, services().home, corpus, shown.layer)
    viewer = Viewer(services().renderer, get_layer(shown.layer), shown.sentence, conventions)
    if shown.step and not shown.step.obstacle:
        with suppress(InputError):
            return compare(viewer, shown.step.before, shown.step.after)
    return None


def _reported(work: Generator[float, None, Any], onward: Callable[[Any], str]) -> Response:
    """Progress, and then where to go, a question or a fault. Closing the request cancels it."""

    def lines() -> Iterator[dict[str, object]]:
        try:
            with closing(work):
                while True:
                    yield {"share": next(work)}
        except StopIteration as end:
            yield {"url": onward(end.value)}
        except UnconfirmedError as question:
            yield {"question": str(question)}
        except InputError as error:
            yield {"part": render_template("corpus/search/error.html", fault=fault_of(error))}

    return json_lines(lines())
