"""The one way to run a search, for the page, the API and the command."""

import re
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple, Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.listing import number_of
from annotator.corpus.search.executor import ChunkMatches, CorpusPosition, SearchExecutor
from annotator.corpus.search.request import Search
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus, State, StoredSentence
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.problem import InputError
from parser_backend.query.conditions import Row
from parser_backend.query.graph_batch import Memo
from parser_backend.query.grouping import Key, read_key
from parser_backend.query.limits import Deadline, OverdueError
from parser_backend.query.matcher import PatternMatch, PatternMatcher
from parser_backend.query.parser import read_feature
from parser_backend.query.pattern import Pattern
from parser_backend.query.phrases import Span, spans_of
from parser_backend.query.scanner import PatternError, Scanner
from parser_backend.query.syntax import METADATA
from parser_backend.sentence import Sentence

# The hits of a search, in the order of the text: all of them, or one page.


class Matched(NamedTuple):
    """The annotation that a pattern was matched in, on one layer."""

    revision_id: int
    state: State
    notation: str


@dataclass(frozen=True)
class SearchHit:
    """One match. `number` is its sentence's in the corpus, from 1, and `key` that one's own id.

    `spans` are the stretches of the text that it covers, in code points. Only a pattern's hit has
    a `match`, and `annotations` by layer.
    """

    sentence_id: int
    key: str
    number: int
    sentence: Sentence
    spans: Sequence[Span]
    match: PatternMatch | None = None
    annotations: Mapping[str, Matched] = field(default_factory=dict)

    def pieces(self) -> list[tuple[str, bool]]:
        return pieces_of(self.sentence.text, self.spans)


class Cursor(NamedTuple):
    """A sentence's place, and how many of its hits come before."""

    place: CorpusPosition = CorpusPosition()
    skipped: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        if not text:
            return cls()
        if not re.fullmatch(r"([0-9]{1,9}-){2}[0-9]{1,9}", text):
            raise InputError("this is not a place in the hits: start from the first page")
        document_id, position, skipped = map(int, text.split("-"))
        return cls(CorpusPosition(document_id, position), skipped)

    def __str__(self) -> str:
        return f"{self.place.document_id}-{self.place.position}-{self.skipped}"


class HitPage(NamedTuple):
    """A page of hits. `next` is the next one's cursor. An `overdue` page met its deadline."""

    hits: list[SearchHit]
    next: str | None = None
    overdue: bool = False


@rare_garbage_collection()
def find_page(executor: SearchExecutor, after: str, size: int) -> HitPage:
    start = reached = Cursor.parse(after)
    hits: list[SearchHit] = []
    try:
        for at, hit in _hits_with_cursors(executor, start):
            if hit and len(hits) == size:
                return HitPage(hits, str(at))
            hits += [hit] if hit else []
            reached = at._replace(skipped=at.skipped + 1) if hit else at
    except OverdueError:
        if reached == start:
            raise
        return HitPage(hits, str(reached), overdue=True)
    return HitPage(hits)


def _all_hits(executor: SearchExecutor) -> Iterator[SearchHit]:
    return (hit for _, hit in _hits_with_cursors(executor, Cursor()) if hit)


def matching_sentences(executor: SearchExecutor, chunk: ChunkMatches) -> Iterator[int]:
    """The numbers of the chunk's rows that have a hit."""
    for number, row in enumerate(chunk.rows):
        if chunk.matcher:
            yield from [number] * any(chunk.matcher.rows([number]))
        elif not isinstance(executor.query, Pattern):
            yield from [number] * bool(
                spans_of(executor.query, executor.sentence(row), executor.deadline)
            )


def _hits_with_cursors(
    executor: SearchExecutor, start: Cursor
) -> Iterator[tuple[Cursor, SearchHit | None]]:
    """Each hit with its place, and after each chunk the place that has been reached."""
    for chunk in executor.matches_by_chunk(start.place):
        for number in matching_sentences(executor, chunk):
            place = CorpusPosition(*chunk.rows[number][1:3])
            for rank, hit in enumerate(_hits_in(executor, chunk, number)):
                if Cursor(place, rank) >= start:
                    yield Cursor(place, rank), hit
        yield Cursor(chunk.after), None


def _hits_in(executor: SearchExecutor, chunk: ChunkMatches, number: int) -> Iterator[SearchHit]:
    row = executor.session.scalars(select(StoredSentence).filter_by(id=chunk.rows[number].id)).one()
    sentence = unpack_sentence(row)
    where = row.id, row.key, number_of(row, executor.documents), sentence
    if not isinstance(executor.query, Pattern):
        yield from (
            SearchHit(*where, [span])
            for span in spans_of(executor.query, sentence, executor.deadline)
        )
        return
    revisions = {layer: each[number] for layer, each in chunk.revisions.items()}
    annotations = {on: Matched(r.id, r.state, r.value or "") for on, r in revisions.items()}
    texts = {layer: matched.notation for layer, matched in annotations.items()}
    metadata = executor.metadata(chunk.rows[number]) if executor.query.needs_metadata else {}
    matcher = PatternMatcher.of(executor.query, sentence, texts, executor.deadline, metadata)
    for match in map(matcher.match, matcher.in_order(0)):
        executor.deadline.check()
        yield SearchHit(*where, spans_of_words(sentence, match.words), match, annotations)


def pieces_of(text: str, spans: Sequence[Span]) -> list[tuple[str, bool]]:
    """Cut a text at the spans, and mark the pieces that are spans. The ends never are."""
    ends = [0, *(end for span in spans for end in span), len(text)]
    return [(text[ends[n] : ends[n + 1]], bool(n % 2)) for n in range(len(ends) - 1)]


def spans_of_words(sentence: Sentence, words: Sequence[int]) -> list[Span]:
    """Turn word numbers into character spans, merging adjacent tokens.

    >>> spans_of_words(Sentence.from_forms(["a", "big", "red", "dog"]), [0, 2, 3])
    [(0, 1), (6, 13)]
    """
    numbers, spans = {sentence.token_numbers[word] for word in words}, list[Span]()
    for number in sorted(numbers):
        token = sentence.tokens[number]
        spans.append((spans.pop()[0] if number - 1 in numbers else token.start, token.end))
    return spans


# Counting a search's hits, in groups if that is wanted.


MOST_KEYS = 3
MOST_GROUPS = 200_000
MATCHED_TEXT = "match"
"""The key for what a phrase or a regular expression has found."""


@dataclass
class HitCounts:
    """Counts of hits. A group is a value for each key, or None where a hit has none."""

    matches: int = 0
    sentence_ids: list[int] = field(default_factory=list)
    groups: Counter[tuple[str | None, ...]] = field(default_factory=Counter)
    share: float = 0.0
    keys: Sequence[Key | str] = ()
    """Those of a pattern, or else `match` and names of metadata, with their prefix."""

    def commonest(self) -> list[tuple[tuple[str | None, ...], int]]:
        return sorted(self.groups.items(), key=lambda pair: (-pair[1], list(map(str, pair[0]))))


def _counting(executor: SearchExecutor, keys: Sequence[str]) -> Iterator[HitCounts]:
    """Yield the same counts again as they grow."""
    if len(keys) > MOST_KEYS:
        raise InputError(f"group by up to {MOST_KEYS} things at a time")
    total = HitCounts(keys=[_key(executor, text) for text in keys])
    with rare_garbage_collection():
        for chunk in executor.matches_by_chunk(keys=keys):
            _add(total, executor, chunk)
            yield total
    total.share = 1.0
    yield total


def _add(total: HitCounts, executor: SearchExecutor, chunk: ChunkMatches) -> None:
    matcher, numbers = chunk.matcher, dict[int, None]()
    readers = [_reader(executor, chunk, key) for key in total.keys]
    for row in matcher.rows(range(len(chunk.rows))) if matcher else _spans(executor, chunk):
        total.matches += 1
        numbers[row[0]] = None
        if readers:
            total.groups[tuple(reader(row) for reader in readers)] += 1
    if len(total.groups) > MOST_GROUPS:
        raise InputError(f"there are over {MOST_GROUPS:,} groups: group by something coarser")
    total.sentence_ids += (chunk.rows[number][0] for number in numbers)
    total.share = chunk.share


def _key(executor: SearchExecutor, text: str) -> Key | str:
    try:
        if executor.pattern:
            return read_key(text, executor.pattern)
        if text.strip() == MATCHED_TEXT:
            return MATCHED_TEXT
        scanner = Scanner(text)
        name = read_feature(scanner).name if scanner.sees(rf"{METADATA}\.") else None
    except PatternError as error:
        raise InputError(f"cannot group by `{text[:50]}`: {error.cause}") from error
    if name is None or not scanner.at_end:
        raise InputError(f"words are grouped by `{MATCHED_TEXT}`, or by metadata: `meta.doc_id`")
    return f"{METADATA}.{name}"


def _spans(executor: SearchExecutor, chunk: ChunkMatches) -> Iterator[Row]:
    assert not isinstance(executor.query, Pattern)
    for number, row in enumerate(chunk.rows):
        for start, end in spans_of(executor.query, executor.sentence(row), executor.deadline):
            yield number, row.text[start:end]


def _reader(
    executor: SearchExecutor, chunk: ChunkMatches, key: Key | str
) -> Callable[[Row], str | None]:
    if isinstance(key, Key):
        assert chunk.matcher
        return key.reader(chunk.matcher)
    if key == MATCHED_TEXT:
        return itemgetter(1)
    name = key.removeprefix(f"{METADATA}.")
    values = Memo[int, str | None](lambda number: executor.metadata(chunk.rows[number]).get(name))
    return lambda row: values[row[0]]


PAGE_SECONDS = 10
COUNT_SECONDS = 60


@dataclass(frozen=True)
class SearchResults:
    """A search's hits and counts. The corpus is read only as far as they need."""

    _executor: SearchExecutor

    @property
    def pattern(self) -> Pattern | None:
        """The graph pattern, or None if the query is words or a regular expression."""
        return self._executor.pattern

    def hits(self) -> Iterator[SearchHit]:
        """Yield all hits, in text order."""
        return _all_hits(self._executor)

    def page(self, after: str, size: int) -> HitPage:
        """Return a page of hits. `after` is an earlier page's `next`, or empty for the first."""
        return find_page(self._executor, after, size)

    def count(self, by: Sequence[str] = ()) -> HitCounts:
        """Count the hits, grouped by keys such as `V.lemma`, `length(V, S)` or `meta.genre`."""
        return deque(self.counting(by), maxlen=1)[0]

    def counting(self, by: Sequence[str] = ()) -> Iterator[HitCounts]:
        """Yield the count as it grows, for a progress bar."""
        return _counting(self._executor, by)


def run_search(
    session: Session, corpus: Corpus, search: Search, seconds: float, hidden: Collection[int] = ()
) -> SearchResults:
    """Prepare a search, without the sentences whose ids are `hidden`.

    Raises PatternError for a fault in the query, and InputError for one in the filters.
    """
    return SearchResults(SearchExecutor(session, corpus, search, Deadline(seconds), hidden))
