"""Exporting: a page that says what would be included and left out, and the download."""

from collections.abc import Collection, Iterator, Sequence

import msgspec
from flask import Blueprint, Response, render_template, request
from sqlalchemy.orm import Session

from annotator.corpus.export import SOURCES, Export, ExportRequest, author_names, open_export
from annotator.corpus.listing import documents_of, stage_counts
from annotator.store.accounts import Role
from annotator.store.status import Stage
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.requests import requested_number, requested_text
from annotator.web.responses import deferred_part, streamed
from annotator.web.services import corpus_or_404, services
from annotator.web.within import requested_document
from parser_backend.formats import OUTPUT_FORMAT_NAMES, get_format
from parser_backend.formats.base import Format
from parser_backend.formats.standard import usual_format
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

blueprint = Blueprint("exports", __name__, url_prefix="/corpora/<int:corpus_id>/export")

PREVIEWED_CHARACTERS = 3000


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        documents, counts = documents_of(session, corpus), stage_counts(session, corpus)
        is_worked_on = any(n[Stage.DONE] or n[Stage.DISPUTED] for n in counts.values())
        formats = [get_format(name) for name in OUTPUT_FORMAT_NAMES]
        # The layer that the person came from leads, and then those with most finished work.
        layers = sorted(counts, key=lambda n: (n != requested_text("on"), -counts[n][Stage.DONE]))
        fitting = _fitting_formats(formats, corpus, layers, {each.format for each in documents})
        return render_template(
            "corpus/export.html",
            corpus=corpus,
            fitting=fitting,
            others=[each for each in formats if each not in fitting],
            sources=SOURCES,
            source="final" if is_worked_on else "best",
            authors=author_names(session, corpus).values(),
            layers=[get_layer(name) for name in counts],
            documents=documents,
            within=requested_document(session, corpus),
        )


@blueprint.get("/account")
@needs(Role.VIEWER)
def account(corpus_id: int) -> Response:
    return deferred_part(corpus_id, _account)


@blueprint.get("/file")
@needs(Role.VIEWER)
def download(corpus_id: int) -> Response:
    with services().store.reading() as session:
        name = _requested_export(session, corpus_or_404(session, corpus_id)).file_name

    return streamed(
        lambda session: _requested_export(session, corpus_or_404(session, corpus_id)).download(),
        name,
    )


def _account(session: Session, corpus: Corpus) -> Iterator[float | str]:
    export, opening, reported = _requested_export(session, corpus), "", 0.0
    for piece in export.preview():
        if len(opening) <= PREVIEWED_CHARACTERS:
            opening += piece
        if export.progress and export.progress.share > reported:
            yield (reported := export.progress.share)
    yield render_template(
        "corpus/export_account.html",
        account=export.account(),
        opening=opening[:PREVIEWED_CHARACTERS],
    )


def _fitting_formats(
    formats: Sequence[Format], corpus: Corpus, layers: Sequence[str], imported: Collection[str]
) -> list[Format]:
    """For each layer, the formats that it came in and its usual one. Last, one that holds all."""
    found: list[Format] = []
    for layer in layers:
        able = [each for each in formats if each.carries(layer)]
        found += [each for each in able if each.name in imported]
        found.append(usual_format(layer, corpus.options))
    found.append(max(formats, key=lambda each: len(each.layers)))
    return list({each.name: each for each in found}.values())


def _requested_export(session: Session, corpus: Corpus) -> Export:
    """Read the export form, which sends empty choices too, and ticks under any value."""
    sent = request.args
    fields = {name: sent[name] for name in ("format", "source", "split") if sent.get(name)}
    ticked = {name: name in sent for name in ("drafts", "complete", "add_ids", "alignments")}
    chosen = {"document_id": requested_number("document"), "layers": sent.get("layer", "").split()}
    chosen["within"] = requested_number("within")
    try:
        wanted = msgspec.convert({**fields, **ticked, **chosen}, ExportRequest)
    except msgspec.ValidationError as error:
        raise InputError(f"this export cannot be made: {error}") from error
    return open_export(session, corpus, wanted, services().home, services().parser)
