"""The hits of a search, in the order of the text: all of them, or one page."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from sqlalchemy import select

from annotator.corpus.listing import number_of
from annotator.search.sifting import Sieve, Sifted
from annotator.search.walking import Place
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import State, StoredSentence
from parser_backend.garbage import seldom_collecting
from parser_backend.patterns.limits import OverdueError
from parser_backend.patterns.matching import Match, Matcher
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import Span, spans_of
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


class Matched(NamedTuple):
    """The annotation that a pattern was matched in, on one layer."""

    revision_id: int
    state: State
    notation: str


@dataclass(frozen=True)
class Hit:
    """One match. `number` is its sentence's in the corpus, from 1, and `key` that one's own id.

    `spans` are the stretches of the text that it covers, in code points. Only a pattern's hit has
    a `match`, and `annotations` by layer.
    """

    sentence_id: int
    key: str
    number: int
    sentence: Sentence
    spans: Sequence[Span]
    match: Match | None = None
    annotations: Mapping[str, Matched] = field(default_factory=dict)

    def pieces(self) -> list[tuple[str, bool]]:
        return pieces_of(self.sentence.text, self.spans)


class Cursor(NamedTuple):
    """A sentence's place, and how many of its hits come before."""

    place: Place = Place()
    skipped: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        if not text:
            return cls()
        if not re.fullmatch(r"([0-9]{1,9}-){2}[0-9]{1,9}", text):
            raise InputError("this is not a place in the hits: start from the first page")
        document_id, position, skipped = map(int, text.split("-"))
        return cls(Place(document_id, position), skipped)

    def __str__(self) -> str:
        return f"{self.place.document_id}-{self.place.position}-{self.skipped}"


class Page(NamedTuple):
    """`next` leads on, unless this is the last. An `overdue` page was cut short by its deadline."""

    hits: list[Hit]
    next: str | None = None
    overdue: bool = False


@seldom_collecting()
def find_page(sieve: Sieve, after: str, size: int) -> Page:
    start = reached = Cursor.parse(after)
    hits: list[Hit] = []
    try:
        for at, hit in _walk(sieve, start):
            if hit and len(hits) == size:
                return Page(hits, str(at))
            hits += [hit] if hit else []
            reached = at._replace(skipped=at.skipped + 1) if hit else at
    except OverdueError:
        if reached == start:
            raise
        return Page(hits, str(reached), overdue=True)
    return Page(hits)


def all_hits(sieve: Sieve) -> Iterator[Hit]:
    return (hit for _, hit in _walk(sieve, Cursor()) if hit)


def matching_sentences(sieve: Sieve, sifted: Sifted) -> Iterator[int]:
    """The numbers of the stretch's rows that have a hit."""
    for number, row in enumerate(sifted.rows):
        if sifted.matcher:
            yield from [number] * any(sifted.matcher.rows([number]))
        elif not isinstance(sieve.query, Pattern):
            yield from [number] * bool(spans_of(sieve.query, sieve.sentence(row), sieve.deadline))


def _walk(sieve: Sieve, start: Cursor) -> Iterator[tuple[Cursor, Hit | None]]:
    """Each hit with its place, and after each stretch the place that has been reached."""
    for sifted in sieve.sift(start.place):
        for number in matching_sentences(sieve, sifted):
            place = Place(*sifted.rows[number][1:3])
            for rank, hit in enumerate(_hits_in(sieve, sifted, number)):
                if Cursor(place, rank) >= start:
                    yield Cursor(place, rank), hit
        yield Cursor(sifted.after), None


def _hits_in(sieve: Sieve, sifted: Sifted, number: int) -> Iterator[Hit]:
    row = sieve.session.scalars(select(StoredSentence).filter_by(id=sifted.rows[number].id)).one()
    sentence = unpack_sentence(row)
    where = row.id, row.key, number_of(row, sieve.documents), sentence
    if not isinstance(sieve.query, Pattern):
        yield from (Hit(*where, [span]) for span in spans_of(sieve.query, sentence, sieve.deadline))
        return
    revisions = {layer: each[number] for layer, each in sifted.revisions.items()}
    annotations = {on: Matched(r.id, r.state, r.value or "") for on, r in revisions.items()}
    texts = {layer: matched.notation for layer, matched in annotations.items()}
    metadata = sieve.metadata(sifted.rows[number]) if sieve.query.needs_metadata else {}
    matcher = Matcher.of(sieve.query, sentence, texts, sieve.deadline, metadata)
    for match in map(matcher.match, matcher.in_order(0)):
        sieve.deadline.check()
        yield Hit(*where, spans_of_words(sentence, match.words), match, annotations)


def pieces_of(text: str, spans: Sequence[Span]) -> list[tuple[str, bool]]:
    """Each with whether it is one of the spans. The first and the last never are."""
    ends = [0, *(end for span in spans for end in span), len(text)]
    return [(text[ends[n] : ends[n + 1]], bool(n % 2)) for n in range(len(ends) - 1)]


def spans_of_words(sentence: Sentence, words: Sequence[int]) -> list[Span]:
    """Tokens that stand next to each other make one span.

    >>> spans_of_words(Sentence.from_forms(["a", "big", "red", "dog"]), [0, 2, 3])
    [(0, 1), (6, 13)]
    """
    numbers, spans = {sentence.token_numbers[word] for word in words}, list[Span]()
    for number in sorted(numbers):
        token = sentence.tokens[number]
        spans.append((spans.pop()[0] if number - 1 in numbers else token.start, token.end))
    return spans
