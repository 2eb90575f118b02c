"""The bin of corpora. Each is still its managers' to restore."""

from flask import Blueprint, flash, redirect, render_template, url_for
from werkzeug import Response

from annotator.corpus import bin
from annotator.store.accounts import Role
from annotator.web.access import Who, needs, visitor
from annotator.web.services import binned_corpus_or_404, corpus_or_404, services

blueprint = Blueprint("bin", __name__)


@blueprint.get("/bin")
@needs(Who.LOGGED_IN)
def page() -> str:
    with services().store.reading() as session:
        corpora = bin.binned_corpora(session, visitor())
        binned = [(corpus, bin.former_name(corpus)) for corpus in corpora]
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
        bin.restore_corpus(session, corpus := binned_corpus_or_404(session, binned_id, visitor()))
    services().queue.wake()
    flash(f"Restored {corpus.name}.")
    return redirect(url_for("corpus.page", corpus_id=corpus.id), 303)


@blueprint.post("/bin/<int:binned_id>/destroy")
@needs(Who.ADMINISTRATOR)
def destroy(binned_id: int) -> Response:
    with services().store.reading() as session:
        corpus = binned_corpus_or_404(session, binned_id, visitor())
    flash(bin.destroy_and_erase(services().store, corpus))
    return redirect(url_for(".page"), 303)
