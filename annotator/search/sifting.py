"""Running a search over a corpus, a stretch of sentences at a time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.corpus.listing import documents_of
from annotator.search.deadlines import until
from annotator.search.request import FINAL, SOURCES, Search, metadata_of
from annotator.search.sources import Source
from annotator.search.walking import Fetched, Place, Selection, Walk, leads_of
from annotator.store.models import chosen_model
from annotator.store.sentences import unpack_tokens
from annotator.store.tables import Author, Corpus, Revision, StoredSentence, Tokenisation
from parser_backend.patterns.dialects import dialect_of
from parser_backend.patterns.grove import Memo
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.matching import Matcher
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import Phrase
from parser_backend.patterns.syntax import METADATA
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_SLOW_BATCH_SIZE = 50


class Sifted(NamedTuple):
    """The sentences of a stretch that may match. `after` is the place that follows the stretch.

    For a pattern, `revisions` has one for each row, by layer, and `matcher` their graphs.
    """

    rows: Sequence[Fetched]
    after: Place
    share: float
    revisions: Mapping[str, Sequence[Revision]] = {}
    matcher: Matcher | None = None


@dataclass
class Sieve:
    """`hidden` are the ids of sentences that the person who searches may not see.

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
        self._names = {document.id: document.name for document in self.documents}
        self._tests = list(self.search.metadata_tests())
        self._tests += self.pattern.metadata if self.pattern else ()
        self._sources = list(map(self._source, self.pattern.layers if self.pattern else ()))
        self._reads_alone = all(dialect_of(each.layer).reads_alone for each in self._sources)
        if self.search.author:
            self._require_author(self.search.author, "author")
        if self.search.source not in SOURCES:
            self._require_author(self.search.source, "source")
        self._searched = self.search.documents(self.documents)

    def sift(self, start: Place | None = None, keys: Sequence[str] = ()) -> Iterator[Sifted]:
        """`keys` are what the hits will be grouped by."""
        columns, leads = self._columns(keys), leads_of(self.query)
        walk = Walk(self.session, columns, self._searched, leads, self.deadline)
        size = BATCH_SIZE if self._reads_alone else _SLOW_BATCH_SIZE
        for rows, share in walk.stretches(start or Place(), size):
            after = Place(rows[-1].document_id, rows[-1].position + 1)
            rows = list(filter(self._has_metadata, rows)) if self._tests else rows
            sifted = Sifted(rows, after, share)
            yield self._with_graphs(self.pattern, sifted, keys) if self.pattern else sifted

    def metadata(self, row: Fetched) -> dict[str, str]:
        return metadata_of(self._names[row.document_id], row.key, row.text, row.fields)

    def sentence(self, row: Fetched, *, with_tokens: bool = True) -> Sentence:
        with_tokens = with_tokens and "tokens" in row._fields
        return Sentence(row.text, unpack_tokens(row.tokens) if with_tokens else ())

    def _columns(self, keys: Sequence[str]) -> Selection:
        """No more than is needed, since loading is most of what a count costs."""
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
        if self.hidden:
            chosen = chosen.where(StoredSentence.id.not_in(self.hidden))
        if self.pattern and self._reads_alone and not with_metadata:
            return chosen
        return chosen.add_columns(Tokenisation.text).join(StoredSentence.tokenisation)

    def _has_metadata(self, row: Fetched) -> bool:
        metadata = self.metadata(row)
        return all(test.admits(metadata.get(test.feature), self.deadline) for test in self._tests)

    def _with_graphs(self, pattern: Pattern, sifted: Sifted, keys: Sequence[str]) -> Sifted:
        rows, found = sifted.rows, {}
        for source in self._sources:
            with until(self.session, self.deadline) as connection:
                revisions = source.revisions(connection, [row[0] for row in rows])
            found[source.layer] = revisions
            kept = pattern.promising(source.layer, {n: r.value or "" for n, r in revisions.items()})
            rows = [row for row in rows if row[0] in kept]
        chosen = {layer: [by_id[row[0]] for row in rows] for layer, by_id in found.items()}
        groves = {}
        for layer, in_order in chosen.items():
            dialect = dialect_of(layer)
            # Aligning is slow, and a layer that abstracts from the words does none without them.
            with_tokens = dialect.layer.anchored or pattern.needs_words or bool(keys)
            needed = () if dialect.reads_alone else rows
            sentences = [self.sentence(row, with_tokens=with_tokens) for row in needed]
            groves[layer] = dialect.grove([r.value or "" for r in in_order], sentences)
        metadata = Memo[int, dict[str, str]](lambda number: self.metadata(rows[number]))
        matcher = Matcher(pattern, groves, self.deadline, metadata.__getitem__)
        return sifted._replace(rows=rows, revisions=chosen, matcher=matcher)

    def _source(self, layer: str) -> Source:
        changes = self.to_rewrite and self.pattern and layer == self.pattern.changed_layer
        name = FINAL if changes else self.search.source
        models = self._authors(chosen_model(self.corpus, layer))
        return Source(name, layer, self._authors(name), models)

    def _authors(self, name: str) -> Sequence[int]:
        return self.session.scalars(select(Author.id).where(Author.name == name)).all()

    def _require_author(self, name: str, kind: str) -> None:
        if not self._authors(name):
            others = f", or choose from {', '.join(SOURCES)}" if kind == "source" else ""
            raise InputError(f"there is no {kind} `{name}`: name someone who has annotated{others}")
