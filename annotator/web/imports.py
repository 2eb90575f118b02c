"""Importing pasted text and files, with a preview of what was detected."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

from flask import Blueprint, Response, render_template, request, url_for

from annotator.archive.reading import is_archive
from annotator.corpus.corpora import TOKEN_STYLES, corpus_to_suit, unused_name
from annotator.corpus.file_names import shared_stem
from annotator.corpus.importing import earlier_import, import_file
from annotator.corpus.summary import Summary
from annotator.corpus.survey import Survey, survey
from annotator.store.accounts import Role
from annotator.store.models import check_model_name
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.archives import archive_reports, preview_archive
from annotator.web.json_lines import json_lines
from annotator.web.parameters import requested_number
from annotator.web.services import corpus_or_404, services
from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.columns import UnclearColumnError
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

blueprint = Blueprint("imports", __name__, url_prefix="/import")

PASTED = "Pasted text"
PREVIEWED_SENTENCES = 5


@dataclass(frozen=True)
class Upload:
    """The import form. `corpus` is None if one is to be made."""

    sources: list[Source]
    format_name: str | None
    corpus: Corpus | None
    model: str | None

    @classmethod
    def from_request(cls) -> Self:
        encoding, column = _option("encoding"), _option("text_column")
        files = [file for file in request.files.getlist("files") if file.filename]
        sources = [Source(str(file.filename), file.read(), encoding, column) for file in files]
        if _option("text"):
            sources.append(Source(PASTED, request.form["text"].encode(), "utf-8", column))
        if not sources:
            raise InputError("paste some text or choose a file first")
        if model := _option("model"):
            check_model_name(model)
        return cls(sources, _option("format"), _requested_corpus(), model)

    def archive(self) -> Source | None:
        found = next(filter(is_archive, self.sources), None)
        if found and (self.corpus or len(self.sources) > 1):
            raise InputError(f"{found.name} is an archive: import it alone, as a new corpus")
        return found

    def settings(self, first: Survey) -> tuple[str, str]:
        """The language and the token style: the corpus's, else as chosen, else as guessed."""
        if self.corpus:
            return self.corpus.language, self.corpus.token_style
        return _option("language") or first.language, _option("tokens") or first.token_style

    def make_corpus(self, first: Survey) -> Corpus:
        files = [source.name for source in self.sources if source.name != PASTED]
        fallback = shared_stem(files) if files else "My corpus"
        language, style = self.settings(first)
        with services().store.writing() as session:
            name = _option("name") or unused_name(session, fallback)
            return corpus_to_suit(session, name, first, language, style)


def form_choices() -> dict[str, Any]:
    return {"formats": [get_format(name) for name in FORMAT_NAMES], "token_styles": TOKEN_STYLES}


@blueprint.get("")
@needs(Role.MANAGER)
def page() -> str:
    return render_template("import.html", corpus=_requested_corpus(), **form_choices())


@blueprint.post("/preview")
@needs(Role.MANAGER)
def preview() -> str:
    upload, parser = Upload.from_request(), services().parser
    if archive := upload.archive():
        return preview_archive(archive, _option("name"))
    has_models = bool(upload.model or (upload.corpus and upload.corpus.models))
    previews: list[dict[str, Any]] = []
    for source in upload.sources:
        try:
            seen = survey(source, upload.format_name)
        except InputError as error:
            columns = error.columns if isinstance(error, UnclearColumnError) else ()
            previews.append({"source": source, "refusal": str(error), "columns": columns})
            continue
        language, style = upload.settings(seen)
        shown = parser.segment(seen.sample[:PREVIEWED_SENTENCES], style, language)
        known = upload.corpus and earlier_import(
            services().store, upload.corpus, source, seen.format, upload.model
        )
        previews.append(
            {
                "source": source,
                "survey": seen,
                "sample": list(islice(shown, PREVIEWED_SENTENCES)),
                "token_style": TOKEN_STYLES[style],
                "guessed_language": None if upload.corpus or _option("language") else language,
                "unparsed": not parser.applies_to(language) and not has_models,
                "duplicate_of": known,
            }
        )
    return render_template(
        "parts/import_preview.html", previews=previews, pasted=PASTED, model=upload.model
    )


@blueprint.post("")
@needs(Role.MANAGER)
def run() -> Response:
    """Answers in JSON lines: progress, and then the outcome. Hanging up cancels the import."""
    upload = Upload.from_request()
    if archive := upload.archive():
        reports = archive_reports(archive, _option("name"))
    else:
        reports = _reports(upload, upload.corpus or upload.make_corpus(_first_readable(upload)))
    return json_lines(reports)


def _reports(upload: Upload, corpus: Corpus) -> Iterator[dict[str, Any]]:
    summaries: list[Summary] = []
    refusals: list[str] = []
    options: dict[str, Any] = {name: name in request.form for name in ("parse", "again")}
    options["model"] = upload.model
    store, parser = services().store, services().parser
    for source in upload.sources:
        try:
            with closing(
                import_file(store, corpus, source, parser, upload.format_name, **options)
            ) as steps:
                for summary in steps:
                    yield {"name": summary.name, "share": summary.share}
            summaries.append(summary)
        except InputError as error:
            refusals.append(str(error))
        services().queue.wake()
    first = next((summary.document_id for summary in summaries if summary.sentences), None)
    start = url_for("corpus.annotate", corpus_id=corpus.id, document=first)
    uneventful = not refusals and all(summary.uneventful for summary in summaries)
    outcome = render_template(
        "parts/import_outcome.html",
        corpus=corpus,
        summaries=summaries,
        refusals=refusals,
        start=start,
    )
    yield {"outcome": outcome, "start": start if uneventful else None}


def _first_readable(upload: Upload) -> Survey:
    refusals = []
    for source in upload.sources:
        try:
            return survey(source, upload.format_name)
        except InputError as error:
            refusals.append(str(error))
    raise InputError("\n".join(refusals))


def _option(name: str) -> str | None:
    return request.form.get(name, "").strip() or None


def _requested_corpus() -> Corpus | None:
    corpus_id = requested_number("corpus")
    with services().store.reading() as session:
        return corpus_or_404(session, corpus_id) if corpus_id else None
