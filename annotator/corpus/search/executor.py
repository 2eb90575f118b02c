"""Running a search over a corpus, a chunk of sentences at a time, within a deadline."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from math import ceil
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias, cast

from sqlalchemy import Connection, Row, Select, TableClause, func, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE, batched
from annotator.corpus.listing import documents_of
from annotator.corpus.search.request import CURRENT, FINAL, SOURCES, Search, metadata_of
from annotator.store.documents import StoredDocument, documents_holding
from annotator.store.fulltext import LEMMAS, WORDS, rows_with
from annotator.store.models import chosen_model
from annotator.store.sentences import unpack_tokens
from annotator.store.status import Stage, Versions
from annotator.store.tables import (
    Author,
    Corpus,
    Document,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from parser_backend.problem import InputError
from parser_backend.query.dialects import dialect_of
from parser_backend.query.graph_batch import Memo
from parser_backend.query.limits import Deadline
from parser_backend.query.matcher import PatternMatcher
from parser_backend.query.pattern import Pattern
from parser_backend.query.phrases import Phrase, Wording
from parser_backend.query.syntax import METADATA
from parser_backend.sentence import Sentence

# Which of a sentence's revisions a pattern is matched in.


_STATES = {
    CURRENT: {State.DONE, State.DRAFT, State.PREDICTED},
    FINAL: {State.DONE},
    "best": {State.DONE, State.PREDICTED},
    "parser": {State.PREDICTED},
}
_UNFINISHED = (State.DRAFT, State.PREDICTED)
# All that `Versions` looks at. Rows are several times quicker to load than whole revisions.
_COLUMNS = select(
    Revision.sentence_id,
    Revision.id,
    Revision.author_id,
    Revision.tokenisation_id,
    Revision.state,
    Revision.conflict,
    Revision.supersedes,
    Revision.ruling,
    Revision.parent_id,
    Revision.value,
).where(~Revision.undone)


@dataclass
class _RowVersions(Versions):
    """Versions made of plain rows. These lack names, so the chosen model is given by ids."""

    models: Collection[int] = ()

    def prediction(self, model: str = "") -> Revision | None:
        latest = self.latest()
        own = (latest[id_] for id_ in self.models if id_ in latest)
        return next(own, None) or self.newest(State.PREDICTED)


@dataclass(frozen=True)
class RevisionSource:
    """Chooses the revision of each sentence that a search looks at, on one layer.

    `authors` are those called `name`, if that is none of SOURCES. `models` is the chosen model.
    """

    name: str
    layer: str
    authors: Collection[int]
    models: Collection[int]
    with_skipped: bool = False
    """Whether the work that a skip has set aside counts as current."""

    def revisions(self, connection: Connection, sentence_ids: Sequence[int]) -> dict[int, Revision]:
        """Load the chosen revision of each sentence, as a row of only the needed columns."""
        histories = defaultdict[int, list[Any]](list)
        query = _COLUMNS.where(Revision.sentence_id.in_(sentence_ids), Revision.layer == self.layer)
        for row in connection.execute(query).all():
            histories[row[0]].append(row)
        chosen = zip(histories, map(self._choose, histories.values()), strict=True)
        return {id_: row for id_, row in chosen if row is not None and row.value is not None}

    def _choose(self, history: list[Any]) -> Revision | None:
        if len(history) == 1 and self.name in SOURCES and not self.with_skipped:
            only = cast("Revision", history[0])
            return only if only.state in _STATES[self.name] and not only.conflict else None
        versions = _RowVersions(sorted(history, key=lambda row: row.id), models=self.models)
        if self.with_skipped and versions.stage() is Stage.SKIPPED:
            return next(reversed(versions.withheld()), None) or versions.newest(State.SKIPPED)
        if self.name == CURRENT:
            contenders = versions.contenders()
            return (
                contenders[-1]
                if contenders
                else versions.newest(State.DRAFT) or versions.prediction()
            )
        if self.name in SOURCES:
            exported = versions.exported(self.name, model="")
            return None if isinstance(exported, Stage) else exported
        latest = {a: r for a, r in versions.latest().items() if r.state in _UNFINISHED}
        work = latest | versions.exported_by_author()
        return next((work[author] for author in self.authors if author in work), None)


# Stopping the database's work when a deadline passes.


_STEPS_BETWEEN_LOOKS = 20_000


@contextmanager
def until(session: Session, deadline: Deadline) -> Iterator[Connection]:
    """Give a connection whose reads stop at the deadline. The session stays usable."""
    connection = session.connection()
    guard = _on_sqlite if connection.dialect.name == "sqlite" else _on_postgresql
    deadline.check()
    try:
        with guard(connection, deadline):
            yield connection
    except OperationalError:
        deadline.check()
        raise


@contextmanager
def _on_sqlite(connection: Connection, deadline: Deadline) -> Iterator[None]:
    driver: Any = connection.connection.driver_connection
    driver.set_progress_handler(lambda: deadline.left <= 0, _STEPS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        driver.set_progress_handler(None, 0)


@contextmanager
def _on_postgresql(connection: Connection, deadline: Deadline) -> Iterator[None]:
    milliseconds = ceil(min(deadline.check(), 86_400) * 1000) + 1
    savepoint = connection.begin_nested()
    try:
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
        yield
    finally:
        savepoint.rollback()


# Going through a corpus's sentences in order, and past those that the index rules out.


READ_STRAIGHT = 1000
"""A common word fills a page from this many sentences sooner than the index lists it."""
_WORTH_AN_INDEX = 0.3

Fetched: TypeAlias = Row[*tuple[Any, ...]]
Selection: TypeAlias = Select[*tuple[Any, ...]]


class CorpusPosition(NamedTuple):
    document_id: int = 0
    position: int = 0


class SearchChunk(NamedTuple):
    """Rows that start with a sentence's id and position, and the `share` scanned so far."""

    rows: Sequence[Fetched]
    share: float


class IndexLookup(NamedTuple):
    """Words or lemmas of which every matching sentence has one, and the index to look in."""

    within: TableClause
    choices: frozenset[str]


def _lookups_for(query: Pattern | Wording) -> list[IndexLookup]:
    if isinstance(query, Phrase):
        return [IndexLookup(WORDS, frozenset([query.text]))]
    if not isinstance(query, Pattern):
        return []
    return [IndexLookup(WORDS, choices) for choices in query.needed("form")] + [
        IndexLookup(LEMMAS, choices) for choices in query.needed("lemma")
    ]


@dataclass
class IndexedScan:
    """Reads the columns of `sentences` in text order, skipping what an index rules out."""

    session: Session
    sentences: Selection
    documents: Sequence[Document]
    lookups: Sequence[IndexLookup]
    deadline: Deadline

    def __post_init__(self) -> None:
        self._before, self._size = dict[int, int](), 0
        for document in self.documents:
            self._before[document.id] = self._size
            self._size += document.size

    def chunks(self, start: CorpusPosition, size: int) -> Iterator[SearchChunk]:
        read = 0
        for rows in self._straight(start, size):
            yield self._chunk(rows)
            read += len(rows)
            if read - len(rows) < READ_STRAIGHT <= read:
                places = self._from_index(after=CorpusPosition(*rows[-1][1:3]))
                if places is not None:
                    yield from map(self._chunk, filter(None, self._at(places, size)))
                    return

    def _straight(self, start: CorpusPosition, size: int) -> Iterator[Sequence[Fetched]]:
        for document in (each for each in self.documents if each.id >= start.document_id):
            position = start.position if document.id == start.document_id else 0
            own = self._in(document.id).limit(size)
            while position < document.size and (
                rows := self._fetch(own.where(StoredSentence.position >= position))
            ):
                yield rows
                position = rows[-1].position + 1

    def _from_index(self, after: CorpusPosition) -> list[tuple[int, int]] | None:
        """List the candidates' positions from the most selective index, if any is worth it."""
        fewest, best = int(self._size * _WORTH_AN_INDEX), None
        for index, choices in self.lookups:
            if (found := rows_with(index, choices)) is not None:
                [(number,)] = self._fetch(
                    select(func.count()).select_from(found.limit(fewest).subquery())
                )
                if number < fewest:
                    fewest, best = number, _places_of(index, found)
        if best is None:
            return None
        places = {(document, position) for document, position in self._fetch(best)}
        return sorted(place for place in places if place[0] in self._before and place > after)

    def _at(self, places: Sequence[tuple[int, int]], size: int) -> Iterator[Sequence[Fetched]]:
        for document_id, own in groupby(places, itemgetter(0)):
            for positions in batched(map(itemgetter(1), own), size):
                yield self._fetch(
                    self._in(document_id).where(StoredSentence.position.in_(positions))
                )

    def _in(self, document_id: int) -> Selection:
        own = self.sentences.where(StoredSentence.document_id == document_id)
        return own.order_by(StoredSentence.position)

    def _fetch(self, query: Selection) -> Sequence[Fetched]:
        with until(self.session, self.deadline) as connection:
            return connection.execute(query).all()

    def _chunk(self, rows: Sequence[Fetched]) -> SearchChunk:
        _, document_id, position = rows[-1][:3]
        return SearchChunk(rows, (self._before[document_id] + position + 1) / self._size)


def _places_of(index: TableClause, found: Select[int]) -> Selection:
    places: Selection = select(StoredSentence.document_id, StoredSentence.position).where(
        StoredSentence.position.is_not(None)
    )
    if index is WORDS:
        return places.where(StoredSentence.tokenisation_id.in_(found))
    return places.join(Revision).where(Revision.id.in_(found))


_SLOW_BATCH_SIZE = 50


class ChunkMatches(NamedTuple):
    """The sentences of a chunk that may match. `after` is the position that follows it.

    For a pattern, `revisions` has one for each row, by layer, and `matcher` their graphs.
    """

    rows: Sequence[Fetched]
    after: CorpusPosition
    share: float
    revisions: Mapping[str, Sequence[Revision]] = {}
    matcher: PatternMatcher | None = None


@dataclass
class SearchExecutor:
    """Runs one search. `hidden` are the sentences that the searcher may not see.

    With `to_rewrite`, the layer that the commands change is matched in its final annotations.
    """

    session: Session
    corpus: Corpus
    search: Search
    deadline: Deadline
    hidden: Collection[int] = ()
    to_rewrite: bool = False

    def __post_init__(self) -> None:
        self.query = self.search.read(self.corpus)
        self.pattern = self.query if isinstance(self.query, Pattern) else None
        self.documents = documents_of(self.session, self.corpus)
        self._holding: Mapping[int, StoredDocument] = {}
        self._tests = list(self.search.metadata_tests())
        self._tests += self.pattern.metadata if self.pattern else ()
        self._sources = list(map(self._source, self.pattern.layers if self.pattern else ()))
        self._reads_alone = all(dialect_of(each.layer).reads_alone for each in self._sources)
        if self.search.author:
            self._require_author(self.search.author, "author")
        if self.search.source not in SOURCES:
            self._require_author(self.search.source, "source")
        self._parts = self.search.parts(self.session, self.corpus)
        self._searched = [f for f in self.documents if all(p.file is f for p in self._parts)]

    def matches_by_chunk(
        self, start: CorpusPosition | None = None, keys: Sequence[str] = ()
    ) -> Iterator[ChunkMatches]:
        """Yield the candidates chunk by chunk. `keys` are what hits will be grouped by."""
        columns, lookups = self._columns(keys), _lookups_for(self.query)
        scan = IndexedScan(self.session, columns, self._searched, lookups, self.deadline)
        size = BATCH_SIZE if self._reads_alone else _SLOW_BATCH_SIZE
        for rows, share in scan.chunks(start or CorpusPosition(), size):
            after = CorpusPosition(rows[-1].document_id, rows[-1].position + 1)
            if "fields" in rows[0]._fields:
                self._holding = documents_holding(self.session, [row.id for row in rows])
            rows = list(filter(self._has_metadata, rows)) if self._tests else rows
            chunk = ChunkMatches(rows, after, share)
            yield self._with_graphs(self.pattern, chunk, keys) if self.pattern else chunk

    def metadata(self, row: Fetched) -> dict[str, str]:
        """That of a row in the latest chunk."""
        return metadata_of(self._holding[row.id], row.key, row.text, row.fields)

    def sentence(self, row: Fetched, *, with_tokens: bool = True) -> Sentence:
        with_tokens = with_tokens and "tokens" in row._fields
        return Sentence(row.text, unpack_tokens(row.tokens) if with_tokens else ())

    def _columns(self, keys: Sequence[str]) -> Selection:
        """Select only the columns that are needed, since loading is most of a count's cost."""
        columns: list[Any] = [
            StoredSentence.id,
            StoredSentence.document_id,
            StoredSentence.position,
        ]
        with_metadata = bool(self._tests) or any(METADATA in key for key in keys)
        with_metadata |= self.pattern is not None and self.pattern.needs_metadata
        columns += [StoredSentence.key, StoredSentence.fields] if with_metadata else []
        columns += [Tokenisation.tokens] * (isinstance(self.query, Phrase) or not self._reads_alone)
        layer = self.pattern.layers[0] if self.pattern else self.search.layer
        chosen: Selection = self.search.sentences(self.corpus, layer).with_only_columns(*columns)
        chosen = chosen.where(*(part.condition() for part in self._parts if part.document))
        if self.hidden:
            chosen = chosen.where(StoredSentence.id.not_in(self.hidden))
        if self.pattern and self._reads_alone and not with_metadata:
            return chosen
        return chosen.add_columns(Tokenisation.text).join(StoredSentence.tokenisation)

    def _has_metadata(self, row: Fetched) -> bool:
        metadata = self.metadata(row)
        return all(test.admits(metadata.get(test.feature), self.deadline) for test in self._tests)

    def _with_graphs(
        self, pattern: Pattern, chunk: ChunkMatches, keys: Sequence[str]
    ) -> ChunkMatches:
        rows, found = chunk.rows, {}
        for source in self._sources:
            with until(self.session, self.deadline) as connection:
                revisions = source.revisions(connection, [row[0] for row in rows])
            found[source.layer] = revisions
            kept = pattern.promising(source.layer, {n: r.value or "" for n, r in revisions.items()})
            rows = [row for row in rows if row[0] in kept]
        chosen = {layer: [by_id[row[0]] for row in rows] for layer, by_id in found.items()}
        graph_batches = {}
        for layer, in_order in chosen.items():
            dialect = dialect_of(layer)
            # Aligning is slow, and a layer that abstracts from the words does none without them.
            with_tokens = dialect.layer.anchored or pattern.needs_words or bool(keys)
            needed = () if dialect.reads_alone else rows
            sentences = [self.sentence(row, with_tokens=with_tokens) for row in needed]
            graph_batches[layer] = dialect.graph_batch([r.value or "" for r in in_order], sentences)
        metadata = Memo[int, dict[str, str]](lambda number: self.metadata(rows[number]))
        matcher = PatternMatcher(pattern, graph_batches, self.deadline, metadata.__getitem__)
        return chunk._replace(rows=rows, revisions=chosen, matcher=matcher)

    def _source(self, layer: str) -> RevisionSource:
        changes = self.to_rewrite and self.pattern and layer == self.pattern.changed_layer
        name = FINAL if changes else self.search.source
        models = self._authors(chosen_model(self.corpus, layer))
        with_skipped = name == CURRENT and self.search.stage == Stage.SKIPPED
        return RevisionSource(name, layer, self._authors(name), models, with_skipped)

    def _authors(self, name: str) -> Sequence[int]:
        return self.session.scalars(select(Author.id).where(Author.name == name)).all()

    def _require_author(self, name: str, kind: str) -> None:
        if not self._authors(name):
            others = f", or choose from {', '.join(SOURCES)}" if kind == "source" else ""
            raise InputError(f"there is no {kind} `{name}`: name someone who has annotated{others}")
