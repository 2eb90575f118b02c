"""Importing pasted text and files, with a preview of what was detected, and the plan."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, Self

from flask import Blueprint, Response, render_template, request, url_for

from annotator.corpus.corpora import (
    TOKEN_STYLES,
    CorpusSettings,
    checked_language,
    create_corpus_for_file,
    unused_name,
)
from annotator.corpus.export import shared_stem
from annotator.corpus.imports.importer import import_file, labels_for
from annotator.corpus.imports.plan import KINDS, ImportPlan, ImportRequest, UnclearImportError
from annotator.corpus.imports.preview import (
    FilePreview,
    layers_in,
    preview_file,
    roles_in,
    suggested_layers,
)
from annotator.corpus.splits import SplitRequest, set_split, split_named_in
from annotator.snapshots.archives.reader import is_archive
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.finished_work import finished_sentences
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.pages.archives import archive_reports, preview_archive
from annotator.web.requests import requested_number
from annotator.web.responses import json_lines
from annotator.web.services import corpus_or_404, services
from parser_backend.drawing.pictures import is_right_to_left
from parser_backend.formats import INPUT_FORMAT_NAMES, get_format
from parser_backend.formats.columns import UnclearColumnError, translations_of
from parser_backend.formats.source import NO_TIER, Source, gathered
from parser_backend.glosses import glosses_of
from parser_backend.identification import language_warning
from parser_backend.layers import LAYER_NAMES, in_usual_order
from parser_backend.model.model_card import known_accuracy, language_name
from parser_backend.options import letters_of
from parser_backend.problem import InputError, unknown_name

blueprint = Blueprint("imports", __name__, url_prefix="/import")

PASTED = "Pasted text"
PREVIEWED_SENTENCES = 5

SPLITS = {
    "train": "All for train",
    "dev": "All for dev",
    "test": "All for test",
    "divide": "The first 80% for train, then 10% for dev and 10% for test",
}

_ROLE = "role."
_TICKS = ("remove_missing", "again", "parse", "dry_run")


@dataclass(frozen=True)
class ImportForm:
    """The import form. `corpus` is None if one is to be made."""

    sources: list[Source]
    corpus: Corpus | None
    asked: ImportRequest
    split: str | None

    @classmethod
    def from_request(cls) -> Self:
        encoding, column = _option("encoding"), _option("text_column")
        sent = (name for name in request.form if name.startswith(_ROLE) and _option(name))
        roles = {name.removeprefix(_ROLE): request.form[name] for name in sent}
        files = [file for file in request.files.getlist("files") if file.filename]
        sources = gathered(
            [Source(str(file.filename), file.read(), encoding, column, roles) for file in files]
        )
        if _option("text"):
            sources.append(Source(PASTED, request.form["text"].encode(), "utf-8", column, roles))
        if not sources:
            raise InputError("paste some text or choose a file first")
        asked = ImportRequest(
            format=_option("format"),
            kind=_option("as"),
            author=_option("author"),
            model=_option("model"),
            **{name: name in request.form for name in _TICKS},
        )
        if (split := _option("split")) and split not in SPLITS:
            raise unknown_name("split", split, SPLITS)
        return cls(sources, _requested_corpus(), asked, split)

    def archive(self) -> Source | None:
        found = next(filter(is_archive, self.sources), None)
        if found and (self.corpus or len(self.sources) > 1):
            raise InputError(f"{found.name} is an archive: import it alone, as a new corpus")
        return found

    def settings(self, first: FilePreview) -> tuple[str, str]:
        """The language and the token style: the corpus's, else as chosen, else as guessed."""
        if self.corpus:
            return self.corpus.language, self.corpus.token_style
        language = checked_language(_option("language") or first.language)
        return language, _option("tokens") or first.token_style

    def corpus_name(self) -> str:
        if self.corpus:
            return self.corpus.name
        files = [source.name for source in self.sources if source.name != PASTED]
        fallback = shared_stem(files) if files else "My corpus"
        with services().store.reading() as session:
            return _option("name") or unused_name(session, fallback)

    def layers(self, files: Sequence[FilePreview]) -> list[str]:
        """A new corpus's layers: the files' own and those ticked. Plain text gets a suggestion."""
        brought = layers_in(files)
        if brought or "layers_chosen" in request.form:
            ticked = request.form.getlist("layers") if "layers_chosen" in request.form else []
            return list(dict.fromkeys([*brought, *ticked]))
        language, style = self.settings(files[0])
        return suggested_layers(style, services().parser.applies_to(language))

    def make_corpus(self, files: Sequence[FilePreview]) -> Corpus:
        if not (layers := self.layers(files)):
            raise InputError("tick at least one layer to annotate", field="layers")
        settings = CorpusSettings(self.corpus_name(), *self.settings(files[0]), layers)
        with services().store.writing() as session:
            return create_corpus_for_file(session, settings, files[0], dry_run=self.asked.dry_run)


def form_choices() -> dict[str, Any]:
    formats = [get_format(name) for name in INPUT_FORMAT_NAMES]
    return {"formats": formats, "token_styles": TOKEN_STYLES, "kinds": KINDS, "splits": SPLITS}


@blueprint.get("")
@needs(Role.MANAGER)
def page() -> str:
    return render_template("corpus/imports/page.html", corpus=_requested_corpus(), **form_choices())


@blueprint.post("/preview")
@needs(Role.MANAGER)
def preview() -> str:
    upload, parser = ImportForm.from_request(), services().parser
    if archive := upload.archive():
        return preview_archive(archive, _option("name"))
    has_models = bool(upload.asked.model or (upload.corpus and upload.corpus.models))
    previews: list[dict[str, Any]] = []
    for source in upload.sources:
        # A wrong choice of a role must leave the others on offer.
        roles = roles_in(source, upload.asked.format) or roles_in(
            replace(source, roles={}), upload.asked.format
        )
        try:
            seen = preview_file(source, upload.asked.format)
        except InputError as error:
            columns = error.columns if isinstance(error, UnclearColumnError) else ()
            previews.append(
                {"source": source, "refusal": str(error), "columns": columns, "roles": roles}
            )
            continue
        language, style = upload.settings(seen)
        known = upload.corpus
        shown = parser.segment(
            seen.sample[:PREVIEWED_SENTENCES],
            style,
            language,
            examples=partial(finished_sentences, services().store, known.id) if known else tuple,
            letters=letters_of(known.options) if known else "",
        )
        previews.append(
            {
                "source": source,
                "start": seen,
                "roles": roles,
                "sample": list(islice(shown, PREVIEWED_SENTENCES)),
                "glosses_of": glosses_of,
                "translations_of": translations_of,
                "token_style": TOKEN_STYLES[style],
                "language": language,
                "other_language": _other_language(seen, language) if known else None,
                "split": SPLITS.get(upload.split or split_named_in(source.name) or ""),
                "is_multilingual": not parser.applies_to(language) and not has_models,
            }
        )
    files = [each["start"] for each in previews if "start" in each]
    return render_template(
        "corpus/imports/preview.html",
        previews=previews,
        pasted=PASTED,
        no_tier=NO_TIER,
        language_name=language_name,
        is_right_to_left=is_right_to_left,
        known_accuracy=known_accuracy,
        model=upload.asked.model,
        corpus=upload.corpus,
        name=upload.corpus_name(),
        brought=layers_in(files),
        ticked=upload.layers(files) if files else [],
        layers=in_usual_order([*LAYER_NAMES, *layers_in(files)]),
    )


@blueprint.post("")
@needs(Role.MANAGER)
def run() -> Response:
    """Import the files, answering in JSON lines of progress. Hanging up cancels it.

    With `dry_run`, the outcome is the plan. `question` says that a file waits for an answer.
    """
    upload = ImportForm.from_request()
    if archive := upload.archive():
        if upload.asked.dry_run:
            return json_lines([{"outcome": preview_archive(archive, _option("name"))}])
        reports = archive_reports(archive, _option("name"), upload.asked.author)
    else:
        reports = _reports(upload, upload.corpus or upload.make_corpus(_readable(upload)))
    return json_lines(reports)


def _reports(upload: ImportForm, corpus: Corpus) -> Iterator[dict[str, Any]]:
    plans: list[ImportPlan] = []
    refusals: list[str] = []
    store, parser, asked = services().store, services().parser, upload.asked
    labels = labels_for([source.name for source in upload.sources])
    for source, label in zip(upload.sources, labels, strict=True):
        try:
            with closing(import_file(store, corpus, source, parser, asked, plans, label)) as steps:
                for plan in steps:
                    yield {"name": plan.name, "share": plan.share}
            plans.append(plan)
            if upload.split and plan.import_id and plan.sentences:
                set_split(store, corpus.id, SplitRequest(upload.split, plan.document_id))
        except UnconfirmedError as question:
            refusals.append(
                f"{label} is imported, but its split is not set. {question}"
                " To set it all the same, go to the corpus's Splits."
            )
        except UnclearImportError as unclear:
            plans.append(unclear.plan)
        except InputError as error:
            refusals.append(str(error))
        if not asked.dry_run:
            services().queue.wake()
    first = next((plan.document_id for plan in plans if plan.sentences), None)
    start = url_for("corpus.annotate", corpus_id=corpus.id, document=first)
    asks = any(plan.choices for plan in plans)
    uneventful = not (refusals or asks or asked.dry_run) and all(p.uneventful for p in plans)
    outcome = render_template(
        "corpus/imports/outcome.html",
        corpus=corpus,
        plans=plans,
        refusals=refusals,
        start=start,
        dry_run=asked.dry_run,
        question=asks,
        kinds=KINDS,
    )
    yield {
        "outcome": outcome,
        "start": start if uneventful else None,
        "question": asks,
        "imports": [plan.import_id for plan in plans if plan.import_id],
    }


def _other_language(seen: FilePreview, language: str) -> str | None:
    """The language that a file seems to be in, if that is known and is not the corpus's."""
    texts = [item.sentence.text for item in seen.sample]
    return seen.language if language_warning(texts, language) else None


def _readable(upload: ImportForm) -> list[FilePreview]:
    files, refusals = [], []
    for source in upload.sources:
        try:
            files.append(preview_file(source, upload.asked.format))
        except InputError as error:
            refusals.append(str(error))
    if not files:
        raise InputError("\n".join(refusals))
    return files


def _option(name: str) -> str | None:
    return request.form.get(name, "").strip() or None


def _requested_corpus() -> Corpus | None:
    corpus_id = requested_number("corpus")
    with services().store.reading() as session:
        return corpus_or_404(session, corpus_id) if corpus_id else None
