"""Exporting: a page that says what would be included and left out, and the download."""

from collections import Counter
from collections.abc import Iterator

from flask import Blueprint, Response, render_template, request
from sqlalchemy.orm import Session

from annotator.corpus.exporting import SOURCES, Export, authors_in
from annotator.corpus.file_names import stem_of
from annotator.corpus.listing import documents_of, stage_counts
from annotator.corpus.predictors import local_parsers
from annotator.corpus.splits import Splits, split_named_in
from annotator.store.accounts import Role
from annotator.store.tables import Corpus, Document
from annotator.store.versions import Stage
from annotator.web.access import needs
from annotator.web.awaiting import awaited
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
        documents, counts = documents_of(session, corpus), stage_counts(session, corpus)
        is_worked_on = any(n[Stage.DONE] or n[Stage.DISPUTED] for n in counts.values())
        return render_template(
            "export.html",
            corpus=corpus,
            formats=[get_format(name) for name in FORMAT_NAMES],
            sources=SOURCES,
            source="final" if is_worked_on else "best",
            authors=authors_in(session, corpus),
            documents=documents,
            likeliest=_likeliest_format(counts, [each.format for each in documents]),
        )


@blueprint.get("/account")
@needs(Role.VIEWER)
def account(corpus_id: int) -> Response:
    return awaited(corpus_id, _account)


@blueprint.get("/file")
@needs(Role.VIEWER)
def download(corpus_id: int) -> Response:
    with services().store.reading() as session:
        name = _file_name(_requested_export(session, corpus_or_404(session, corpus_id)))

    def pieces() -> Iterator[str]:
        with services().store.reading() as session:
            yield from _requested_export(session, corpus_or_404(session, corpus_id)).text()

    return attachment(pieces(), name)


def _account(session: Session, corpus: Corpus) -> Iterator[float | str]:
    export, opening, reported = _requested_export(session, corpus), "", 0
    total = sum(document.size for document in _chosen_documents(export))
    for piece in export.text():
        if len(opening) <= PREVIEWED_CHARACTERS:
            opening += piece
        if export.passed > reported:
            reported = export.passed
            yield reported / total
    included, left_out = export.account()
    yield render_template(
        "parts/export_account.html",
        export=export,
        included=included,
        left_out=left_out,
        opening=opening[:PREVIEWED_CHARACTERS],
    )


def _chosen_documents(export: Export) -> list[Document]:
    documents = documents_of(export.session, export.corpus)
    return [document for document in documents if export.document_id in (None, document.id)]


def _file_name(export: Export) -> str:
    """It says which part this is, lest one part be saved over another."""
    stem, split = export.corpus.name, request.args.get("split")
    if export.document_id is not None and (documents := _chosen_documents(export)):
        stem = stem_of(documents[0].name)
    if split and split_named_in(stem) != split:
        stem += f"-{split}"
    return f"{stem}.{export.format.extension.lstrip('.')}"


def _likeliest_format(counts: dict[str, Counter[str]], imported: list[str]) -> str:
    """One that carries the layer with most finished work: as imported, or else the layer's own."""
    layer = max(counts, key=lambda name: counts[name][Stage.DONE])
    known = (name for name in (*imported, layer, *FORMAT_NAMES) if name in FORMAT_NAMES)
    return next(name for name in known if get_format(name).carries(layer))


def _requested_export(session: Session, corpus: Corpus) -> Export:
    parsers = {}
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
