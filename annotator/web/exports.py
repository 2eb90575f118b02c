"""Exporting: a page that says what would be included and left out, and the download."""

from collections.abc import Iterator

from flask import Blueprint, Response, render_template, request
from sqlalchemy.orm import Session

from annotator.corpus.exporting import SOURCES, Export, authors_in
from annotator.corpus.listing import documents_of, stage_counts
from annotator.corpus.predictors import local_parsers
from annotator.corpus.splits import Splits
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.store.versions import Stage
from annotator.web.access import needs
from annotator.web.downloads import attachment
from annotator.web.parameters import requested_number
from annotator.web.services import corpus_or_404, services
from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.base import Output

blueprint = Blueprint("exports", __name__, url_prefix="/corpora/<int:corpus_id>/export")

PREVIEWED_CHARACTERS = 3000


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        documents = documents_of(session, corpus)
        return render_template(
            "export.html",
            corpus=corpus,
            formats=[get_format(name) for name in FORMAT_NAMES],
            sources=SOURCES,
            authors=authors_in(session, corpus),
            documents=documents,
            likeliest=_likeliest_format(session, corpus, [each.format for each in documents]),
        )


@blueprint.get("/account")
@needs(Role.VIEWER)
def account(corpus_id: int) -> str:
    with services().store.reading() as session:
        export = _requested_export(session, corpus_id)
        opening = ""
        for piece in export.text():
            if len(opening) <= PREVIEWED_CHARACTERS:
                opening += piece
        included, left_out = export.account()
    return render_template(
        "parts/export_account.html",
        export=export,
        included=included,
        left_out=left_out,
        opening=opening[:PREVIEWED_CHARACTERS],
    )


@blueprint.get("/file")
@needs(Role.VIEWER)
def download(corpus_id: int) -> Response:
    with services().store.reading() as session:
        checked = _requested_export(session, corpus_id)
        name = f"{checked.corpus.name}.{checked.format.extension.lstrip('.')}"

    def pieces() -> Iterator[str]:
        with services().store.reading() as session:
            yield from _requested_export(session, corpus_id).text()

    return attachment(pieces(), name)


def _likeliest_format(session: Session, corpus: Corpus, imported: list[str]) -> str:
    """One that carries the layer with most finished work: as imported, or else the layer's own."""
    counts = stage_counts(session, corpus)
    layer = max(counts, key=lambda name: counts[name][Stage.DONE])
    known = (name for name in (*imported, layer, *FORMAT_NAMES) if name in FORMAT_NAMES)
    return next(name for name in known if get_format(name).carries(layer))


def _requested_export(session: Session, corpus_id: int) -> Export:
    corpus, parsers = corpus_or_404(session, corpus_id), {}
    if "complete" in request.args:
        parsers = local_parsers(session, services().home, services().parser, corpus)
    split = request.args.get("split")
    return Export(
        session,
        corpus,
        get_format(request.args.get("format", "conllu")),
        request.args.get("source", "final"),
        drafts="drafts" in request.args,
        document_id=requested_number("document"),
        output=Output("add_ids" in request.args, "alignments" in request.args),
        parsers=parsers,
        only=Splits.of(session, corpus).ids_in(split) if split else None,
    )
