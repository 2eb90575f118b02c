"""Exporting a corpus, as a stream. The page, the API and the command all call `open_export`."""

import re
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Annotated, Literal

from msgspec import Meta, Struct
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE
from annotator.corpus.document_starts import DocumentStarts
from annotator.corpus.documents import Part, find_part, require_document_in
from annotator.corpus.export_account import NOT_ANNOTATED, ExportAccount, ExportCounts
from annotator.corpus.iteration import WalkProgress, walk
from annotator.corpus.list_indexes import Blocks
from annotator.corpus.listing import documents_of
from annotator.corpus.splits import Splits, split_named_in
from annotator.home import Home
from annotator.models.corpus_models import local_parsers
from annotator.store.conventions import find_scheme, layers_of
from annotator.store.documents import StoredDocument
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_fields, unpack_sentence
from annotator.store.status import Stage, Status, Versions
from annotator.store.status_cache import unpack_stages
from annotator.store.tables import (
    Author,
    AuthorKind,
    Corpus,
    Document,
    Revision,
    State,
    StoredSentence,
)
from parser_backend.formats import get_format
from parser_backend.formats.base import NO_PLACE, Format, Omission, Output, state_of
from parser_backend.formats.losses import write_files, write_items
from parser_backend.formats.metadata import DRAFTS
from parser_backend.formats.unpacking import zipped
from parser_backend.guidance import Guidance
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, is_relational
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

# Partial annotations, completed by the parser on their way out.


COMPLETED = "{}_completed"
"""By layer, the metadata key that lists the slots which the model has filled."""


def _is_unfinished(revision: Revision, annotation: Annotation, sentence: Sentence) -> bool:
    """Whether it is a draft, or finished work that leaves something open."""
    if annotation.value is None or annotation.predicted:
        return False
    layer = get_layer(revision.layer)
    return revision.state is State.DRAFT or layer.predictor().is_partial(annotation.value, sentence)


def _completed(
    revision: Revision,
    annotation: Annotation,
    sentence: Sentence,
    parser: Parser,
    conventions: Conventions,
) -> tuple[Annotation, list[str]]:
    """Complete an annotation with the parser, and return it with the slots that were filled."""
    layer, value = get_layer(revision.layer).predictor().tuned(conventions), annotation.value
    rejected = [(slot, refused) for slot, refused in revision.rejected or ()]
    if revision.state is State.DONE:
        rejected += layer.predictor().omissions(value, sentence)
    scores = parser.scores(sentence).guided(Guidance(rejected))
    # Only `mend` keeps to every kind of rejection, but it leaves a fragment's vagueness alone.
    if revision.rejected and not layer.typed_in_fragments:
        whole = layer.mend(scores, sentence, value, ()).value
    else:
        whole = layer.predict(scores, sentence, value).value
    before, after = (layer.graph(each, sentence).decisions() for each in (value, whole))
    if slots := [slot for slot in after if before.get(slot) != after[slot]]:
        return replace(
            annotation, value=whole, text=None, author=parser.name, predicted=True
        ), slots
    return annotation, []


_EXTENSIONS = re.compile(r"(?<=.)(\.[^\W\d]\w*)+$")
_UNFIT_FOR_A_FILE = re.compile(r"[^\w.+-]+")
_GAPS = re.compile(r"([\W_]+)")


def _stem_of(name: str) -> str:
    """
    >>> _stem_of("en_ewt-ud-dev.conllu.gz"), _stem_of("amr-3.0.txt"), _stem_of(".notes")
    ('en_ewt-ud-dev', 'amr-3.0', '.notes')
    """
    return _EXTENSIONS.sub("", name)


def shared_stem(names: Sequence[str]) -> str:
    """The words that all the names start with, or else the first one's stem.

    >>> shared_stem(["en_ewt-ud-train.conllu", "en_ewt-ud-test.conllu"])
    'en_ewt-ud'
    >>> shared_stem(["monday.txt", "march.txt"])
    'monday'
    """
    columns = zip(*(_GAPS.split(_stem_of(name)) for name in names), strict=False)
    shared = takewhile(lambda column: len(set(column)) == 1, columns)
    return "".join(column[0] for column in shared).rstrip("-_. ") or _stem_of(names[0])


SOURCES = {
    "final": "Finished work only",
    "best": "Finished work, else the parser's, marked as such",
    "parser": "The parser's predictions",
    "all": "Every author's finished work, side by side",
}

_WHY_LEFT_OUT = {
    Stage.DONE: "with nothing from this source",
    Stage.DISPUTED: "whose finished annotations differ",
    Stage.DRAFT: "still in draft",
    Stage.SKIPPED: "skipped",
    Stage.PREDICTED: "with only the parser's prediction",
    Stage.EMPTY: NOT_ANNOTATED,
}
_ON_OTHER_LAYERS = "annotated only on other layers"
_NOT_ASKED_FOR = "that were not asked for"
_SECOND_LAYER = "besides the one layer that a file has room for"
_SOURCE = "`final`, `parser`, `best` (final, else the parser's), `all`, or an author's name."
_NAMED_PART = "Only the file of this name, or the document with this id."
_Id = Annotated[int, Meta(ge=1, le=2**31 - 1)]


class ExportRequest(Struct, forbid_unknown_fields=True):
    format: Annotated[str, Meta(description="One of those that `/install` lists.")] = "conllu"
    source: Annotated[str, Meta(description=_SOURCE)] = "final"
    document: Annotated[str | None, Meta(description=_NAMED_PART)] = None
    document_id: Annotated[_Id | None, Meta(description="Only this file.")] = None
    within: Annotated[_Id | None, Meta(description="Only this sentence's document.")] = None
    split: Annotated[
        Literal["train", "dev", "test"] | None, Meta(description="Only this split.")
    ] = None
    layers: Annotated[list[str], Meta(description="Only these. Repeat it for several.")] = []
    drafts: Annotated[bool, Meta(description="Include drafts, marked as such.")] = False
    complete: Annotated[bool, Meta(description="Let the parser complete what is partial.")] = False
    add_ids: Annotated[bool, Meta(description="Give an id to each sentence without one.")] = False
    alignments: Annotated[bool, Meta(description="Add alignments that no file brought.")] = False


def open_export(
    session: Session, corpus: Corpus, request: ExportRequest, home: Home, bundled: Parser
) -> "Export":
    """Check the request and prepare the export. No sentence is read until its `text` is."""
    file, document = _requested_part(session, corpus, request) or (None, None)
    stem = _stem_of(file.name) if file else corpus.name
    if document and (document.given_name or document.start):
        stem = _UNFIT_FOR_A_FILE.sub("-", document.name)
    if request.split and split_named_in(stem) != request.split:
        stem += f"-{request.split}"
    return Export(
        session,
        corpus,
        get_format(request.format),
        request.source,
        request.drafts,
        request.layers,
        file,
        # The date of the export itself would make each day's file differ.
        Output(request.add_ids, request.alignments, corpus.created_at.date()),
        local_parsers(session, home, bundled, corpus) if request.complete else {},
        Splits.of(session, corpus).ids_in(request.split) if request.split else None,
        stem,
        document,
    )


@dataclass
class Export:
    """One export of a corpus, which streams its text and counts what it leaves out.

    `source` is one of SOURCES or the name of an author, who may be a model.

    With `drafts`, a draft stands in for finished work that it changes, or where there is none.
    `parsers`, by layer, complete what is partial. `only` holds the ids of the sentences wanted.
    `document` is a file, and `within` one of its documents.
    `progress` is there once the first sentences have been read.
    """

    session: Session
    corpus: Corpus
    format: Format
    source: str = "final"
    drafts: bool = False
    layers: Collection[str] = ()
    document: Document | None = None
    output: Output = field(default_factory=Output)
    parsers: Mapping[str, Parser] = field(default_factory=dict)
    only: Collection[int] | None = None
    stem: str = ""
    within: StoredDocument | None = None
    progress: WalkProgress | None = None

    def __post_init__(self) -> None:
        self._counts = ExportCounts()
        self._names = author_names(self.session, self.corpus)
        if self.source not in {*SOURCES, *self._names.values()}:
            raise unknown_name("source", self.source, [*SOURCES, *self._names.values()])
        known = layers_of(self.session, self.corpus)
        for layer in set(self.layers).difference(known):
            raise unknown_name("layer", layer, known)
        self._excluded = self._excluded_layers(known)
        self._written = [layer for layer in known if layer not in self._excluded]
        schemes = (find_scheme(self.session, self.corpus, layer) for layer in self._written)
        self.output.schemes |= {scheme.layer: scheme for scheme in schemes if scheme}

    @property
    def file_name(self) -> str:
        """A name that says which part of the corpus this is, so that parts are saved apart."""
        extension = "zip" if self.format.files else self.format.extension.lstrip(".")
        return f"{self.stem or self.corpus.name}.{extension}"

    def text(self) -> Iterator[str]:
        return write_items(self.format, self.items(), self.output)

    def files(self) -> Iterator[tuple[str, str]]:
        """Each path and text, for a format of several files."""
        return write_files(self.format, self.items(), self.output)

    def download(self) -> Iterator[str] | Iterator[bytes]:
        """The text, or a zip of the files."""
        if not self.format.files:
            return self.text()
        return zipped((path, text.encode(errors="replace")) for path, text in self.files())

    def preview(self) -> Iterator[str]:
        """The text, or each file's under its path."""
        if not self.format.files:
            return self.text()
        return (f"{path}\n{text.rstrip()}\n\n" for path, text in self.files())

    def account(self) -> ExportAccount:
        """What was written and what was left out, once `text` has been read."""
        return self._counts.account(self.output)

    def items(self) -> Iterator[Item]:
        within = [Document.id == self.document.id] if self.document else []
        within += [self.within.condition()] if self.within else []
        starts = DocumentStarts(self.session, self.format.name, self._has_links())
        for progress, rows, versions in walk(
            self.session, self.corpus, self._written, *within, only=self.only, size=BATCH_SIZE
        ):
            self.progress = progress
            written = [(row, item) for row in rows if (item := self._exported(row, versions))]
            for item in starts.marked(written):
                self._counts.sentences += 1
                self._counts.chosen.update((a.layer, state_of(a)) for a in item.annotations)
                yield item

    def _has_links(self) -> bool:
        """Whether the corpus has anything on a layer to be written whose scope is the document."""
        tallied = Blocks(self.session, self.corpus.id).count_by_stages()
        used = {layer for packed in tallied for layer in unpack_stages(packed)}
        return any(get_layer(layer).document() for layer in used.intersection(self._written))

    def _excluded_layers(self, known: Sequence[str]) -> dict[str, str]:
        """Find the layers that the file will not hold, each with the reason."""
        excluded = {layer: _NOT_ASKED_FOR for layer in known if layer not in (self.layers or known)}
        excluded |= {layer: NO_PLACE for layer in known if not self.format.carries(layer)}
        others = [layer for layer in known if layer not in excluded]
        if self.format.one_layer and len(others) > 1:
            others.remove(self._likeliest_layer(others))
            excluded |= dict.fromkeys(others, _SECOND_LAYER)
        return excluded

    def _likeliest_layer(self, layers: Sequence[str]) -> str:
        """Choose the layer with the furthest work, for a format that holds only one."""
        tallied = list(map(unpack_stages, Blocks(self.session, self.corpus.id).count_by_stages()))

        def rank(layer: str) -> tuple[int, bool]:
            stage = _furthest({stages[layer][0] for stages in tallied if layer in stages})
            place = stage is Stage.EMPTY if self.source == "parser" else list(Stage).index(stage)
            return place, not is_relational(layer)

        return min(layers, key=rank)

    def _exported(
        self, row: StoredSentence, versions: Mapping[tuple[int, str], Versions]
    ) -> Item | None:
        """Make the sentence's item if it is to be written, and count whatever is left out."""
        omitted, stages = self._counts.omitted, unpack_stages(row.stages)
        for layer, reason in self._excluded.items():
            if layer in stages:
                omitted[Omission(reason, layer, stages[layer][0])] += 1
            else:
                omitted[Omission(NOT_ANNOTATED, layer)] += 1
        chosen, reasons = list[Revision](), set[Stage]()
        for layer in self._written:
            found = self._choose(layer, versions[row.id, layer])
            if isinstance(found, Stage):
                omitted[Omission(_WHY_LEFT_OUT[found], layer)] += 1
                reasons.add(found)
            else:
                chosen += found
        if not self.format.layers:
            # Plain text and tables have every sentence, but for those that were only skipped.
            furthest = _furthest({Stage(names[0]) for names in stages.values()})
            reasons = {furthest} & {Stage.SKIPPED}
        takes_bare = self.source == "best" or not self.format.layers
        if chosen or (takes_bare and Stage.SKIPPED not in reasons):
            return self._item(row, chosen)
        stage = Stage.SKIPPED if takes_bare else _furthest(reasons)
        is_elsewhere = stage is Stage.EMPTY and bool(stages)
        omitted[Omission(_ON_OTHER_LAYERS if is_elsewhere else _WHY_LEFT_OUT[stage])] += 1
        return None

    def _choose(self, layer: str, versions: Versions) -> list[Revision] | Stage:
        """The revisions to write, or else the stage that says why there are none."""
        if not versions.revisions:
            return Stage.EMPTY
        status = versions.status()
        if status.stage is Stage.SKIPPED:
            return status.stage
        if self.source not in ("final", "best", "parser"):
            return self._by_author(layer, versions, status)
        found = versions.exported(self.source, chosen_model(self.corpus, layer), self.drafts)
        if self.source == "parser":
            return [found] if isinstance(found, Revision) else _by_others(found)
        if isinstance(found, Stage):
            return found
        if found is status.final:
            self._counts.changes[layer] += status.change is not None
        elif found.state.value != status.stage.value:
            self._counts.replaced[layer, status.stage.value] += 1
        return [found]

    def _by_author(self, layer: str, versions: Versions, status: Status) -> list[Revision] | Stage:
        def wanted(work: Mapping[int, Revision]) -> dict[int, Revision]:
            return {id_: r for id_, r in work.items() if self.source in ("all", self._names[id_])}

        finished, latest = (wanted(versions.exported_by_author(d)) for d in (False, True))
        changes = sum(latest[id_] is not revision for id_, revision in finished.items())
        if not self.drafts:
            # Another author's change is their first draft, so only `drafts` has it.
            by_another = any(
                r is status.change and id_ not in finished for id_, r in latest.items()
            )
            self._counts.changes[layer] += changes + by_another
        elif changes:
            self._counts.replaced[layer, Stage.DONE.value] += changes
        work = latest if self.drafts else finished
        if self.source == "all":
            return list(work.values()) or status.stage
        predictions = wanted({r.author_id: r for r in versions.predictions().values()})
        reason = Stage.DRAFT if latest else _by_others(status.stage)
        return list((work or predictions).values()) or reason

    def _item(self, row: StoredSentence, revisions: Sequence[Revision]) -> Item:
        sentence = self._sentence(row, revisions)
        annotations = (
            Annotation(
                revision.layer,
                value_of(revision, sentence),
                revision.text,
                self._names[revision.author_id],
                predicted=revision.state is State.PREDICTED,
                metadata=revision.details or {},
                draft=revision.state is State.DRAFT,
            )
            for revision in revisions
        )
        item = Item(sentence, tuple(annotations))
        for number, revision in enumerate(revisions):
            if revision.layer in self.parsers:
                item = self._completed(item, number, revision)
        return item

    def _completed(self, item: Item, number: int, revision: Revision) -> Item:
        annotations, sentence = list(item.annotations), item.sentence
        if not _is_unfinished(revision, annotations[number], sentence):
            return item
        parser, conventions = self.parsers[revision.layer], Conventions(options=self.corpus.options)
        try:
            whole, slots = _completed(revision, annotations[number], sentence, parser, conventions)
        except InputError:
            self.output.left_out["completions that the parser could not make"] += 1
            return item
        if slots:
            self._counts.completed += 1
            annotations[number] = whole
            sentence = sentence.with_field(COMPLETED.format(revision.layer), " ".join(slots))
        return replace(item, sentence=sentence, annotations=tuple(annotations))

    def _sentence(self, row: StoredSentence, revisions: Sequence[Revision]) -> Sentence:
        sentence = unpack_sentence(row)
        for came_with in (revision.came_with for revision in revisions):
            if came_with and came_with["origin"] == self.format.name:
                fields = unpack_fields(came_with["fields"])
                sentence = replace(sentence, metadata=fields, origin=self.format.name)
        # An id lets a file that was edited elsewhere find its sentences again.
        has_ids = self.format.layers and "ids" not in self.format.lacks
        if self.output.add_ids or (has_ids and sentence.origin != self.format.name):
            sentence = replace(sentence, id=row.key)
        if drafts := sorted({r.layer for r in revisions if r.state is State.DRAFT}):
            sentence = sentence.with_field(DRAFTS, " ".join(drafts))
        return sentence


def author_names(session: Session, corpus: Corpus) -> dict[int, str]:
    """Name the corpus's authors, by id. The names are distinct, also from those of sources."""
    names: dict[int, str] = {}
    taken = set(SOURCES)
    kinds = list(AuthorKind)
    for author in sorted(authors_in(session, corpus), key=lambda a: (a.name, kinds.index(a.kind))):
        names[author.id] = f"{author.name} ({author.kind})" if author.name in taken else author.name
        taken.add(author.name)
    return names


def authors_in(session: Session, corpus: Corpus) -> Sequence[Author]:
    annotated = (
        select(Revision.author_id)
        .join(StoredSentence)
        .join(Document)
        .where(Document.corpus_id == corpus.id, Document.visible)
    )
    return session.scalars(
        select(Author).where(Author.id.in_(annotated)).order_by(Author.name)
    ).all()


def _requested_part(session: Session, corpus: Corpus, request: ExportRequest) -> Part | None:
    if request.document and (request.document_id or request.within):
        raise InputError("give either `document`, or `document_id` or `within`")
    if request.document:
        return find_part(session, corpus, request.document)
    document = require_document_in(session, corpus, request.within) if request.within else None
    if document and request.document_id not in (None, document.file_id):
        raise InputError(f"the document {document.name} is in another file")
    if (file_id := document.file_id if document else request.document_id) is None:
        return None
    for file in documents_of(session, corpus):
        if file.id == file_id:
            return Part(file, document)
    raise InputError(f"this corpus has no file {file_id}")


def _furthest(stages: Container[str]) -> Stage:
    return next((stage for stage in Stage if stage in stages), Stage.EMPTY)


def _by_others(stage: Stage) -> Stage:
    """The reason to report when the chosen author or model has nothing for a sentence."""
    return stage if stage is Stage.EMPTY else Stage.DONE
