"""Rewrites: a preview of each change, and then applying or undoing them all at once."""

from collections import deque
from collections.abc import Generator
from typing import Annotated, TypeVar

from flask import abort
from msgspec import Struct
from sqlalchemy.orm import Session

from annotator.corpus.rewrites import plan, writer
from annotator.corpus.search.request import Search
from annotator.store import undo_records as stored
from annotator.store.accounts import Role
from annotator.web.access import needs, visitor
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Id, Time, about, zoned
from annotator.web.services import corpus_or_404, row_or_404, services

operations = Operations("Rewrites")

T = TypeVar("T")

_REWRITES = "/corpora/<int:corpus_id>/rewrites"
_REWRITE = f"{_REWRITES}/<int:rewrite_id>"


class Rewrite(Struct):
    """`changes` are ticked, or were made, in so many `sentences`.

    `skipped` ones cannot be made, and `kept` ones could not be undone.
    """

    id: int
    rule: str
    phase: stored.Phase
    author: str
    changes: int
    sentences: int
    unticked: int
    skipped: int
    kept: int
    previewed_at: Time


class RewriteChange(Struct):
    """One match. `obstacle` says why it is not changed, or why its change was not undone."""

    id: int
    sentence_id: int
    key: str
    layer: str
    before: str | None
    after: str | None
    ticked: bool
    obstacle: str | None


class Ticks(Input):
    ticked: bool
    change_ids: Annotated[list[Id] | None, about("By default, all.")] = None


class RewriteConfirmation(Input):
    confirmed: Annotated[bool, about("Go on, though the answer would be 409 `unconfirmed`.")] = (
        False
    )


@operations.get(_REWRITES)
@needs(Role.REVIEWER)
def list_rewrites(corpus_id: int, query: Paging) -> Page[Rewrite]:
    """A corpus's rewrites, oldest first."""
    with services().store.reading() as session:
        rows = plan.rewrites_of(corpus_id)
        return query.page(session, rows, stored.Rewrite.id, lambda row: _rewrite(session, row))


@operations.post(_REWRITES, status=201)
@needs(Role.REVIEWER)
def preview_rewrite(corpus_id: int, body: Search) -> Rewrite:
    """Work out what a rule would change, and change nothing yet. `q` is a pattern with commands."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    return get_rewrite(corpus_id, _result(plan.preview(services().store, corpus, body, visitor())))


@operations.get(_REWRITE)
@needs(Role.REVIEWER)
def get_rewrite(corpus_id: int, rewrite_id: int) -> Rewrite:
    """One rewrite."""
    with services().store.reading() as session:
        return _rewrite(session, _found(session, corpus_id, rewrite_id))


@operations.get(f"{_REWRITE}/changes")
@needs(Role.REVIEWER)
def list_rewrite_changes(corpus_id: int, rewrite_id: int, query: Paging) -> Page[RewriteChange]:
    """A rewrite's changes in text order, each with its annotation before and after."""
    with services().store.reading() as session:
        row = _found(session, corpus_id, rewrite_id)
        page = query.page(session, plan.changes_of(row), stored.RewriteChange.id, lambda c: c)
        shown = plan.shown(session, services().home, row, page.items)
        return Page([_change(each) for each in shown], page.next_cursor)


@operations.post(f"{_REWRITE}/ticks")
@needs(Role.REVIEWER)
def tick_rewrite_changes(corpus_id: int, rewrite_id: int, body: Ticks) -> Rewrite:
    """Choose which changes are to be made. At first all are ticked."""
    with services().store.writing() as session:
        row = _found(session, corpus_id, rewrite_id)
        for id_ in [None] if body.change_ids is None else body.change_ids:
            if (
                id_
                and row_or_404(session, stored.RewriteChange, id_, "change").rewrite_id != row.id
            ):
                abort(404, f"This rewrite has no change {id_}.")
            plan.tick(session, row, id_, ticked=body.ticked)
        return _rewrite(session, row)


@operations.post(f"{_REWRITE}/apply")
@needs(Role.REVIEWER)
def apply_rewrite(corpus_id: int, rewrite_id: int, body: RewriteConfirmation) -> Rewrite:
    """Make the ticked changes, all in one step."""
    get_rewrite(corpus_id, rewrite_id)
    deque(writer.apply(services().store, corpus_id, rewrite_id, visitor(), body.confirmed), 0)
    return get_rewrite(corpus_id, rewrite_id)


@operations.post(f"{_REWRITE}/undo")
@needs(Role.REVIEWER)
def undo_rewrite(corpus_id: int, rewrite_id: int, body: RewriteConfirmation) -> Rewrite:
    """Put back what it replaced, wherever nothing else has changed it since."""
    get_rewrite(corpus_id, rewrite_id)
    deque(writer.undo(services().store, corpus_id, rewrite_id, visitor(), body.confirmed), 0)
    return get_rewrite(corpus_id, rewrite_id)


@operations.post(f"{_REWRITE}/discard")
@needs(Role.REVIEWER)
def discard_rewrite(corpus_id: int, rewrite_id: int) -> Rewrite:
    """Delete a preview that was never applied. The answer is what it was."""
    with services().store.writing() as session:
        described = _rewrite(session, row := _found(session, corpus_id, rewrite_id))
        plan.discard(session, row)
        return described


def _result(work: Generator[float, None, T]) -> T:
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result


def _found(session: Session, corpus_id: int, rewrite_id: int) -> stored.Rewrite:
    row = row_or_404(session, stored.Rewrite, rewrite_id, "rewrite")
    return row if row.corpus_id == corpus_id else abort(404, f"There is no rewrite {rewrite_id}.")


def _rewrite(session: Session, row: stored.Rewrite) -> Rewrite:
    counts = plan.summary_of(session, row)
    return Rewrite(
        id=row.id,
        rule=row.rule,
        phase=row.phase,
        author=row.author.name,
        changes=counts.going,
        sentences=counts.sentences,
        unticked=counts.unticked,
        skipped=counts.skipped,
        kept=counts.kept,
        previewed_at=zoned(row.previewed_at),
    )


def _change(shown: plan.ShownChange) -> RewriteChange:
    row, step = shown.change, shown.step
    before, after = (step.before, step.after) if step else (None, None)
    return RewriteChange(
        row.id, row.sentence_id, shown.key, shown.layer, before, after, row.ticked, row.obstacle
    )
