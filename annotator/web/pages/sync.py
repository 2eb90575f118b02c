"""A corpus's Folder page: linking a folder, what a sync would do, and the sync itself."""

from collections.abc import Iterator

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.corpus.sync.folder import link_folder, linked_folder, sync_linked_folder
from annotator.corpus.sync.report import Side, SyncReport, SyncRequest
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.web.access import Who, needs
from annotator.web.requests import entered_text
from annotator.web.responses import deferred_part
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("sync", __name__, url_prefix="/corpora/<int:corpus_id>/folder")


@blueprint.get("")
@needs(Role.MANAGER)
def page(corpus_id: int, report: SyncReport | None = None, refusal: str = "") -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        folder = linked_folder(session, corpus)
        return render_template(
            "corpus/sync/page.html", corpus=corpus, folder=folder, report=report, refusal=refusal
        )


@blueprint.get("/plan")
@needs(Role.MANAGER)
def plan(corpus_id: int) -> Response:
    with services().store.reading() as session:
        if not linked_folder(session, corpus_or_404(session, corpus_id)):
            abort(404, "No folder is linked to this corpus.")

    def work(_session: Session, corpus: Corpus) -> Iterator[str]:
        report = _sync(corpus, SyncRequest(dry_run=True))
        yield render_template("corpus/sync/report.html", corpus=corpus, report=report, planned=True)

    return deferred_part(corpus_id, work)


@blueprint.post("")
@needs(Role.MANAGER)
def sync(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    kept = ([id_ for id_, chosen in request.form.items() if chosen == side] for side in Side)
    report = _sync(corpus, SyncRequest(keep_file=next(kept), keep_corpus=next(kept)))
    services().queue.wake()
    return page(corpus_id, report)


@blueprint.post("/link")
@needs(Who.ADMINISTRATOR)
def link(corpus_id: int) -> ResponseReturnValue:
    folder = None if "unlink" in request.form else entered_text("folder").strip()
    try:
        with services().store.writing() as session:
            link_folder(session, corpus_or_404(session, corpus_id), folder)
    except InputError as error:
        return page(corpus_id, refusal=str(error)), 400
    flash(
        "Linked. Nothing changes until you sync." if folder else "The folder is no longer linked."
    )
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


def _sync(corpus: Corpus, asked: SyncRequest) -> SyncReport:
    return sync_linked_folder(services().store, corpus, services().parser, asked)
