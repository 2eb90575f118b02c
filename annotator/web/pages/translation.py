"""A corpus's Translation page: linking it to its source or a translation, and the word links."""

from collections.abc import Iterator
from dataclasses import replace

from flask import Blueprint, flash, redirect, render_template, request, url_for
from sqlalchemy import select
from sqlalchemy.orm import Session
from werkzeug import Response
from werkzeug.datastructures import MultiDict

from annotator.corpus.corpora import all_corpora
from annotator.corpus.parallel.export import LinkFormat, link_file_name, link_lines
from annotator.corpus.parallel.linking import (
    LinkRequest,
    columns_of,
    link_corpora,
    unlink_corpus,
    way_of_pairing,
)
from annotator.corpus.parallel.pairing import COLUMN
from annotator.models.projection import projection_progress
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.store.translations import CorpusLink
from annotator.web.access import needs, visitor
from annotator.web.responses import deferred_part, streamed
from annotator.web.services import corpus_or_404, services
from annotator.workbench.source import open_link
from parser_backend.model.languages import ENGLISH, primary
from parser_backend.model.model_card import language_name
from parser_backend.problem import InputError

blueprint = Blueprint("translation", __name__, url_prefix="/corpora/<int:corpus_id>/translation")


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    person = visitor()
    with services().store.reading() as session:
        corpus, link = corpus_or_404(session, corpus_id), session.get(CorpusLink, corpus_id)
        others = [each for each in all_corpora(session) if each is not corpus]
        translations = session.scalars(select(CorpusLink).filter_by(source_id=corpus_id))
        translated = {each.corpus_id for each in translations}
        progress = projection_progress(session, corpus_id)
        if progress.waiting or progress.rough:
            services().queue.wake()
        return render_template(
            "corpus/translation/page.html",
            corpus=corpus,
            link=link,
            source_is_open=open_link(session, corpus_id, person) is not None,
            way=link and way_of_pairing(link.pair_by, link.column),
            progress=progress,
            translations=[c for c in others if c.id in translated and person.may_browse(c.id)],
            others=[each for each in others if person.holds(Role.MANAGER, each.id)],
            is_source=not link and primary(corpus.language) == ENGLISH,
            columns=columns_of(session, corpus),
            language_name=language_name,
        )


@blueprint.get("/plan")
@needs(Role.MANAGER)
def plan(corpus_id: int) -> Response:
    wanted = replace(_requested(request.args), dry_run=True)

    def work(_session: Session, corpus: Corpus) -> Iterator[str]:
        try:
            found = link_corpora(services().store, corpus, wanted, services().parser, visitor())
        except InputError as error:
            yield render_template("corpus/translation/plan.html", refusal=str(error))
        else:
            may_add = found.column and wanted.column and not found.is_new
            yield render_template("corpus/translation/plan.html", plan=found, may_add=may_add)

    return deferred_part(corpus_id, work)


@blueprint.post("")
@needs(Role.MANAGER)
def link(corpus_id: int) -> Response:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    wanted = _requested(request.form)
    done = link_corpora(services().store, corpus, wanted, services().parser, visitor())
    services().queue.wake()
    flash(done.headline().replace("`", ""))
    return redirect(url_for(".page", corpus_id=done.translation_id), 303)


@blueprint.post("/unlink")
@needs(Role.MANAGER)
def unlink(corpus_id: int) -> Response:
    flash(unlink_corpus(services().store, corpus_id))
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.get("/links")
@needs(Role.VIEWER)
def download(corpus_id: int) -> Response:
    chosen: LinkFormat = "pharaoh" if request.args.get("format") == "pharaoh" else "tsv"
    with services().store.reading() as session:
        name = link_file_name(corpus_or_404(session, corpus_id), chosen)
    return streamed(lambda session: link_lines(session, corpus_id, chosen, visitor()), name)


def _requested(sent: MultiDict[str, str]) -> LinkRequest:
    """Read the form. Its `by` names a column as `column:KEY`."""
    text = {name: value.replace("\0", "") for name, value in sent.items()}
    by, _, column = text.get("by", "").partition(":")
    return LinkRequest(
        other=text.get("other") or text.get("name", ""),
        other_is="translation" if text.get("other_is") == "translation" else "source",
        by=by or None,
        column=column if by == COLUMN else None,
        language=text.get("language", "").strip() or None,
        layers=sent.getlist("layers") if "layers_chosen" in sent else None,
        partial="partial" in sent,
        add_missing="add_missing" in sent,
    )
