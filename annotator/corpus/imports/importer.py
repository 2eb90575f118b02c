"""Importing a file: it is read, a plan is made, and what that writes is shown in one step."""

import re
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from hashlib import sha256
from pathlib import Path, PurePath

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.corpora import create_corpus, find_corpus
from annotator.corpus.document_starts import drop_repeated_starts, with_paragraphs
from annotator.corpus.imports.comparison import ItemComparison
from annotator.corpus.imports.matching import SentenceMatcher
from annotator.corpus.imports.plan import ImportPlan, ImportRequest, UnclearImportError
from annotator.corpus.imports.planner import ImportDecision, ImportedFile, ImportPlanner
from annotator.corpus.imports.preview import nothing_readable
from annotator.corpus.imports.validation import ValidatedItem, Validator
from annotator.corpus.imports.writer import SentenceChange, StagedWriter, load_sentences
from annotator.corpus.listing import size_of
from annotator.corpus.schemes import layer_for_relations, scheme_to_adopt
from annotator.corpus.sentence_order import arranged, rearrange, sentence_order
from annotator.models.preannotation import request_stretch, request_the_rest
from annotator.store.authors import ensure_author
from annotator.store.chunked_writes import ChunkedWriter, discard_corpus, discard_document
from annotator.store.conventions import LabelsInUse, conventions_by_layer, put_scheme, under_scheme
from annotator.store.engine import Store
from annotator.store.finished_work import finished_sentences
from annotator.store.revisions import write_annotations
from annotator.store.sentences import insert_sentences
from annotator.store.status_cache import pack_stages
from annotator.store.tables import Author, Corpus, Document, State
from annotator.store.undo_records import Import, ImportKind
from parser_backend.formats.base import Format
from parser_backend.formats.detection import read_items, within_limits
from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import TEXT, standoff_files
from parser_backend.item import Item
from parser_backend.layers import default_layers
from parser_backend.options import letters_of
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, Problem
from parser_backend.schemes import Scheme

ARCHIVE_LOCK = "import-archive"

_READING = 0.6
"""Its share of the time."""


def import_file(
    store: Store,
    corpus: Corpus,
    source: Source,
    parser: Parser,
    request: ImportRequest = ImportRequest(),  # noqa: B008
    siblings: Sequence[ImportPlan] = (),
    label: str | None = None,
) -> Generator[ImportPlan, None, None]:
    """Import a file, yielding the plan as it goes. Nothing shows unless it is run to the end.

    Raises UnclearImportError if the user has to say what the file is. `siblings` are the plans of
    the request's earlier files, and `label` tells the file from those with the same name.
    """
    source = replace(source, letters=letters_of(corpus.options), layer=layer_for_relations(corpus))
    file_format, entries = read_items(source, request.format)
    name = PurePath(source.name).name
    plan = ImportPlan(label or name, file_format.name, request.model)
    digest, length = fingerprint(source, request.model)
    path_digest = _path_digest(source)

    def is_refused(session: Session) -> bool:
        found = _duplicates(session, corpus, digest, file_format)
        same = [d for d in found if _is_same_work(session, d, request, plan.name, path_digest)]
        plan.duplicate_of = same[0].name if same and not request.again else None
        return plan.duplicate_of is not None

    with store.reading() as session:
        conventions = conventions_by_layer(session, corpus)
        if scheme := scheme_to_adopt(session, corpus, file_format, source):
            conventions[scheme.layer] = under_scheme(conventions[scheme.layer], scheme)
        validator = Validator(conventions, plan)
        is_known = is_refused(session)
    if is_known:
        yield plan
        return
    with closing(SentenceMatcher()) as matching:
        reader = _Reader(plan)
        examples = partial(finished_sentences, store, corpus.id)
        tokenised = parser.segment(
            reader.items(entries),
            corpus.token_style,
            corpus.language,
            examples=examples,
            letters=source.letters,
        )
        checked = _usable(map(within_limits, tokenised), plan)
        for items in batched(map(validator.validate, checked)):
            matching.add(items)
            plan.share = _READING * (items[-1].line or 0) / length if length else 0
            yield plan
        matching.finish()
        if not matching.size:
            raise nothing_readable(source, file_format, plan.problems)
        with holding_imports(store, corpus.id, needed=not request.dry_run):
            with store.reading() as session:
                if is_refused(session):
                    yield plan
                    return
                is_duplicate = bool(_duplicates(session, corpus, digest, file_format))
                file = ImportedFile(
                    name,
                    plan.name,
                    path_digest,
                    matching,
                    validator.authors,
                    reader.has_tokens,
                    is_duplicate,
                )
                decided = ImportPlanner(session, corpus, file, plan, request, siblings).decide()
            plan = decided if isinstance(decided, ImportPlan) else decided.plan
            _check_predictions(plan)
            if not request.dry_run:
                if isinstance(decided, ImportPlan):
                    raise UnclearImportError(plan)
                writer = _Writer(store, corpus.id, file, decided, digest, scheme)
                yield from writer.write(validator.labels, parser if request.parse else None)
    plan.share = 1.0
    yield plan


def labels_for(names: Sequence[str]) -> list[str]:
    """Each file's name, with as many of its folders as tell it from the others.

    >>> labels_for(["in/ann/one.conllu", "in/bob/one.conllu", "in/two.conllu"])
    ['ann/one.conllu', 'bob/one.conllu', 'two.conllu']
    """
    paths = [PurePath(name).parts for name in names]

    def label(path: tuple[str, ...]) -> str:
        others = set(paths) - {path}
        lengths = (n for n in range(1, len(path)) if all(o[-n:] != path[-n:] for o in others))
        return PurePath(*path[-next(lengths, len(path)) :]).as_posix()

    return [label(path) for path in paths]


@contextmanager
def holding_imports(store: Store, corpus_id: int, *, needed: bool = True) -> Iterator[None]:
    """Hold the corpus's import lock, after clearing what killed imports have left."""
    if not needed:
        yield
        return
    discard_abandoned(store)
    with store.holding(_lock_name(corpus_id)):
        yield


def discard_abandoned(store: Store) -> None:
    """Delete the hidden documents and corpora of killed imports: those whose lock is free."""
    hidden = select(Document.id, Document.corpus_id).filter_by(visible=False, binned_at=None)
    hidden = hidden.join(Corpus).where(~Corpus.loading).order_by(Document.id.desc())
    with store.reading() as session:
        corpus_ids = {corpus_id for _, corpus_id in session.execute(hidden)}
        loading = session.scalars(select(Corpus.id).filter_by(loading=True)).all()
    for corpus_id in loading:
        with store.holding(ARCHIVE_LOCK, wait=False) as is_free:
            if is_free:
                discard_corpus(store, corpus_id)
    for corpus_id in corpus_ids:
        with store.holding(_lock_name(corpus_id), wait=False) as is_free:
            with store.reading() as session:
                ids = session.scalars(hidden.where(Document.corpus_id == corpus_id)).all()
            for id_ in ids if is_free else ():
                discard_document(store, id_)


def _lock_name(corpus_id: int) -> str:
    return f"import-{corpus_id}"


class _Reader:
    """Passes on a file's usable items, and notes whether the file has tokens of its own."""

    def __init__(self, plan: ImportPlan) -> None:
        self._plan, self.has_tokens = plan, False

    def items(self, entries: Iterator[Item | Problem]) -> Iterator[Item]:
        for item in with_paragraphs(_usable(entries, self._plan)):
            self.has_tokens = self.has_tokens or bool(item.sentence.tokens)
            yield item


class _Writer:
    """Writes an import: new sentences to a hidden document, and other changes to staging."""

    def __init__(
        self,
        store: Store,
        corpus_id: int,
        file: ImportedFile,
        decision: ImportDecision,
        digest: str,
        scheme: Scheme | None,
    ) -> None:
        self._scheme = scheme
        self._chunks, self._corpus_id = ChunkedWriter(store), corpus_id
        self._file, self._decision, self._plan = file, decision, decision.plan
        self._document = Document(
            corpus_id=corpus_id, name=file.label, format=self._plan.format, digest=digest
        )
        # The plan has been counted. Going through the file again must not add to it.
        self._comparison = replace(decision.comparison, plan=ImportPlan("", ""))

    def write(self, labels: LabelsInUse, parser: Parser | None) -> Iterator[ImportPlan]:
        plan, chunks, matching = self._plan, self._chunks, self._file.matching
        step = (1 - plan.share) / (matching.size + 1)
        record_id = self._begin()
        staging = StagedWriter(chunks, self._corpus_id, self._changes, record_id)
        try:
            groups = (group.items for group in matching.new_groups())
            prefix = key_prefix(self._file.name, self._document.digest)
            for ids in add_sentences(chunks, self._comparison, groups, self._document.id, prefix):
                plan.share += step * len(ids)
                yield plan
            for size in staging.stage(matching.sentence_ids()):
                plan.share += step * size
                yield plan
            with chunks.writing() as session:
                corpus = session.get(Corpus, self._corpus_id, with_for_update={"key_share": True})
                if corpus is None or corpus.binned_at:
                    raise InputError("the corpus was deleted meanwhile")
                record = session.get_one(Import, record_id)
                staging.show(session)
                self._configure(session, corpus, record, labels)
                document = self._show(session, record)
                if parser:
                    self._request_parses(session, corpus, parser, document, staging)
            plan.import_id, plan.document_id = record_id, document.id
            staging.finish()
        finally:
            staging.close()
            if plan.document_id != self._document.id:
                discard_document(chunks.store, self._document.id)
        if parser:
            request_the_rest(chunks, parser)

    def _begin(self) -> int:
        with self._chunks.writing(staged=True) as session:
            authors = self._decision.authors
            ids = {stated: ensure_author(session, *author).id for stated, author in authors.items()}
            self._comparison.authors = ids
            record = Import(
                corpus_id=self._corpus_id,
                document=self._document,
                name=self._file.label,
                kind=self._comparison.kind,
                path_digest=self._file.path_digest,
                authors={stated.name: id_ for stated, id_ in ids.items() if not stated.is_model},
                changed_document_ids=sorted(self._file.matching.documents()) or None,
            )
            session.add(record)
        return record.id

    def _changes(self, session: Session, ids: Sequence[int]) -> Iterator[SentenceChange]:
        loaded = load_sentences(session, ids)
        for group in self._file.matching.groups_of(ids):
            if group.sentence_id in loaded:
                yield self._comparison.change(group.items, *loaded[group.sentence_id])

    def _configure(
        self, session: Session, corpus: Corpus, record: Import, labels: LabelsInUse
    ) -> None:
        layers = list(+self._plan.annotations)
        if self._plan.model and not size_of(session, corpus):
            record.chose_model_on = [layer for layer in layers if layer not in corpus.models]
            corpus.models = dict.fromkeys(layers, self._plan.model) | corpus.models
        if self._scheme:
            put_scheme(session, corpus, self._scheme)
        labels.store(session, corpus)
        record.added_layers = [layer for layer in layers if layer not in corpus.layers]
        corpus.layers = [*corpus.layers, *record.added_layers]

    def _show(self, session: Session, record: Import) -> Document:
        """Make the import visible. Returns the new document, or the one that the file updates."""
        if self._decision.document is None:
            document = record.document
            document.size, document.visible = self._plan.sentences, True
        else:
            found = session.get(Document, self._decision.document.id)
            if found is None or not found.visible:
                raise InputError(f"{self._plan.related} was deleted meanwhile")
            record.document = document = found
            record.earlier_digest, document.digest = document.digest, self._document.digest
            self._reorder(session, record, document)
            drop_repeated_starts(session, record.id, self._file.matching.order())
        session.flush()
        return document

    def _reorder(self, session: Session, record: Import, document: Document) -> None:
        """Put an updated document's sentences in the file's order, and bin the removed ones.

        A file with only part of the document cannot say where its new sentences belong.
        """
        current = sentence_order(session, document.id, lock=True)
        added, own = sentence_order(session, self._document.id), set(current)
        order = [*current, *added]
        if self._decision.covers_document:
            new = iter(added)
            found = (id_ for id_ in self._file.matching.order() if id_ is None or id_ in own)
            order = arranged((id_ or next(new) for id_ in found), current)
        rearrange(session, record, order, added, own.intersection(self._decision.removed))

    def _request_parses(
        self, session: Session, corpus: Corpus, parser: Parser, own: Document, staging: StagedWriter
    ) -> None:
        """Queue the first block of sentences for parsing. The rest follow in later transactions."""
        for id_ in staging.retokenised_documents | ({own.id} if self._plan.sentences else set()):
            session.get_one(Document, id_).unrequested_from = 0
        request_stretch(session, corpus, parser, own)


def add_sentences(
    chunks: ChunkedWriter,
    comparison: ItemComparison,
    sentences: Iterable[Sequence[ValidatedItem]],
    document_id: int,
    prefix: str,
) -> Iterator[list[int]]:
    """Write new sentences, each given by its items, to a hidden document. Yields batches of ids."""
    start = 0
    for groups in chunks.batches(sentences):
        packed = [items[0].sentence for items in groups]
        stages = [
            _stages(tuple([(c.layer, c.state) for c in items[0].annotations])) for items in groups
        ]
        with chunks.writing(staged=True) as session:
            ids = insert_sentences(session, packed, document_id, start, prefix, stages)
            entries = (
                entry
                for items, pair in zip(groups, ids, strict=True)
                for entry in comparison.new_entries(items, *pair)
            )
            write_annotations(session, list(entries))
        start += len(groups)
        yield [id_ for id_, _ in ids]


def key_prefix(file_name: str, digest: str) -> str:
    """The start of the ids that are made for a file's sentences."""
    stem = re.sub(r"[\W_]+", "-", file_name.partition(".")[0]).strip("-").lower()
    return f"{stem[:30] or 'text'}-{digest[:4]}"


@lru_cache(maxsize=256)
def _stages(states: tuple[tuple[str, State], ...]) -> str:
    return pack_stages({layer: [state] for layer, state in states})


def _check_predictions(plan: ImportPlan) -> None:
    if plan.model and not +plan.annotations and not plan.unchanged:
        causes = "".join(f"\n{problem.describe(plan.name)}" for problem in plan.problems[:5])
        raise InputError(f"{plan.name} has no annotation that can serve as a prediction{causes}")


def _usable(entries: Iterator[Item | Problem], plan: ImportPlan) -> Iterator[Item]:
    for entry in entries:
        if isinstance(entry, Problem):
            plan.report(entry)
            plan.lost += entry.severity == "error"
        else:
            yield entry


def fingerprint(source: Source, model: str | None = None) -> tuple[str, int]:
    """A digest of the text, the same however the file was saved, and its number of lines."""
    digest, length = sha256((model or "").encode()), 0
    if source.standoff_names:
        with standoff_files(source.name, source.content) as files:
            for name in source.standoff_names:
                digest.update(f"{name}\0".encode(errors="replace") + (read := files[name]()))
                length += name.endswith(TEXT) * (read.count(b"\n") + 1)
        return digest.hexdigest(), length
    if source.is_workbook:
        content = source.content
        digest.update(content if isinstance(content, bytes) else content.read_bytes())
        return digest.hexdigest(), 0
    for lines in batched(source.raw_lines()):
        length += len(lines)
        if filled := [text for _, line in lines if (text := line.rstrip(" \t"))]:
            digest.update("\n".join([*filled, ""]).encode())
    return digest.hexdigest(), length


def _path_digest(source: Source) -> str | None:
    content = source.content
    return sha256(bytes(content.resolve())).hexdigest() if isinstance(content, Path) else None


def _duplicates(
    session: Session, corpus: Corpus, digest: str, file_format: Format
) -> Sequence[Document]:
    same = select(Document).filter_by(digest=digest, format=file_format.name, visible=True)
    return session.scalars(same.filter_by(corpus_id=corpus.id).order_by(Document.id)).all()


def _is_same_work(
    session: Session, document: Document, request: ImportRequest, name: str, path: str | None
) -> bool:
    """Whether an earlier file with the same content was also the same author's.

    Two annotators who agree in everything hand in the same bytes.
    """
    records = session.scalars(select(Import).filter_by(document_id=document.id)).all()
    if request.author is not None:
        ids = [id_ for record in records for id_ in record.authors.values()]
        names = {session.get_one(Author, id_).name for id_ in ids}
        return not names or bool(names & {request.author, f"{request.author} (imported)"})
    if request.kind == ImportKind.ANNOTATOR and records:
        return any(r.path_digest == path and (path or r.name == name) for r in records)
    return True


SAMPLE_NAME = "Sample"

_FILES = {"The night ferry.txt": "text", "Harbour posts.txt": "lines"}


def ensure_sample(store: Store, parser: Parser) -> Corpus:
    with store.writing() as session:
        corpus = find_corpus(session, SAMPLE_NAME)
        if corpus:
            return corpus
        corpus = create_corpus(session, SAMPLE_NAME, "en", "ud", default_layers("ud"))
    for name, format_name in _FILES.items():
        source = Source(name, Path(__file__).with_name("samples") / f"{format_name}.txt")
        deque(import_file(store, corpus, source, parser, ImportRequest(format_name)), maxlen=0)
    return corpus
