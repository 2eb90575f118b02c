"""The bin of corpora. Each is still its managers' to restore."""

from flask import Blueprint, abort, flash, redirect, render_template, url_for
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.corpus import bin
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.web.access import Who, needs, visitor
from annotator.web.services import corpus_or_404, services

blueprint = Blueprint("bin", __name__)


def own_binned(session: Session) -> list[Corpus]:
    return [c for c in bin.binned_corpora(session) if visitor().holds(Role.MANAGER, c.id)]


@blueprint.get("/bin")
@needs(Who.LOGGED_IN)
def page() -> str:
    with services().store.reading() as session:
        binned = [(corpus, bin.former_name(corpus)) for corpus in own_binned(session)]
    return render_template("corpus/bin.html", binned=binned)


@blueprint.post("/corpora/<int:corpus_id>/delete")
@needs(Role.MANAGER)
def delete(corpus_id: int) -> Response:
    with services().store.writing() as session:
        bin.bin_corpus(session, corpus := corpus_or_404(session, corpus_id))
    flash(f"{bin.former_name(corpus)} is in the bin.")
    return redirect(url_for(".page"), 303)


@blueprint.post("/bin/<int:binned_id>/restore")
@needs(Who.LOGGED_IN)
def restore(binned_id: int) -> Response:
    with services().store.writing() as session:
        bin.restore_corpus(session, corpus := binned_corpus_or_404(session, binned_id))
    services().queue.wake()
    flash(f"Restored {corpus.name}.")
    return redirect(url_for("corpus.page", corpus_id=corpus.id), 303)


@blueprint.post("/bin/<int:binned_id>/destroy")
@needs(Who.ADMINISTRATOR)
def destroy(binned_id: int) -> Response:
    with services().store.writing() as session:
        bin.destroy_corpus(session, corpus := binned_corpus_or_404(session, binned_id))
    flash(bin.erase(services().store, bin.former_name(corpus)))
    return redirect(url_for(".page"), 303)


def binned_corpus_or_404(session: Session, id_: int) -> Corpus:
    found = next((corpus for corpus in own_binned(session) if corpus.id == id_), None)
    return found or abort(404, f"There is no corpus {id_} of yours in the bin.")
