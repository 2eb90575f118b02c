"""Counting a search's hits, in groups if that is wanted."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sqlalchemy.orm import Session

from annotator.search.request import Search
from annotator.search.sifting import Sieve, Sifted
from annotator.store.tables import Corpus
from parser_backend.garbage import seldom_collecting
from parser_backend.patterns.checking import Row
from parser_backend.patterns.grove import Memo
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import METADATA, Pattern
from parser_backend.patterns.phrases import spans_of
from parser_backend.patterns.reading import read_key
from parser_backend.patterns.scanning import PatternError
from parser_backend.patterns.syntax import Feature, Key
from parser_backend.problem import InputError

COUNT_SECONDS = 60
MOST_KEYS = 3
MOST_GROUPS = 200_000
MATCHED_TEXT = "match"
"""The key for what a phrase or a regular expression has found."""


@dataclass
class Tally:
    """A group is a value for each key, or None where a hit has none."""

    matches: int = 0
    sentence_ids: list[int] = field(default_factory=list)
    groups: Counter[tuple[str | None, ...]] = field(default_factory=Counter)
    share: float = 0.0

    def commonest(self) -> list[tuple[tuple[str | None, ...], int]]:
        return sorted(self.groups.items(), key=lambda pair: (-pair[1], list(map(str, pair[0]))))


def tally(
    session: Session,
    corpus: Corpus,
    search: Search,
    keys: Sequence[str] = (),
    seconds: float = COUNT_SECONDS,
) -> Tally:
    """A key is a feature such as `V.lemma` or `e.label`, `length(V, S)`, or `meta.genre`."""
    return deque(tallying(session, corpus, search, keys, seconds), maxlen=1)[0]


def tallying(
    session: Session, corpus: Corpus, search: Search, keys: Sequence[str], seconds: float
) -> Iterator[Tally]:
    """Yields the one tally as it grows."""
    if len(keys) > MOST_KEYS:
        raise InputError(f"group by up to {MOST_KEYS} things at a time")
    sieve = Sieve(session, corpus, search, Deadline(seconds), keys=keys)
    read, total = [_key(sieve, text) for text in keys], Tally()
    with seldom_collecting():
        for sifted in sieve.sift():
            _add(total, sieve, sifted, read)
            yield total
    total.share = 1.0
    yield total


def _add(total: Tally, sieve: Sieve, sifted: Sifted, keys: Sequence[Key | None]) -> None:
    matcher, numbers = sifted.matcher, dict[int, None]()
    readers = [_reader(sieve, sifted, key) for key in keys]
    for row in matcher.rows(range(len(sifted.rows))) if matcher else _spans(sieve, sifted):
        total.matches += 1
        numbers[row[0]] = None
        if readers:
            values = (reader(row) for reader in readers)
            total.groups[tuple(None if value is None else str(value) for value in values)] += 1
    if len(total.groups) > MOST_GROUPS:
        raise InputError(f"there are over {MOST_GROUPS:,} groups: group by something coarser")
    total.sentence_ids += (sifted.rows[number][0] for number in numbers)
    total.share = sifted.share


def _key(sieve: Sieve, text: str) -> Key | None:
    if not sieve.pattern and text.strip() == MATCHED_TEXT:
        return None
    if not sieve.pattern and not text.strip().startswith(f"{METADATA}."):
        raise InputError(f"words are grouped by `{MATCHED_TEXT}`, or by metadata: `meta.document`")
    try:
        key = read_key(text)
        if sieve.pattern:
            sieve.pattern.check_key(key, text)
    except PatternError as error:
        raise InputError(f"cannot group by `{text[:50]}`: {error.cause}") from error
    return key


def _spans(sieve: Sieve, sifted: Sifted) -> Iterator[Row]:
    assert not isinstance(sieve.query, Pattern)
    for number, row in enumerate(sifted.rows):
        for start, end in spans_of(sieve.query, sieve.sentence(row), sieve.deadline):
            yield number, row.text[start:end]


def _reader(sieve: Sieve, sifted: Sifted, key: Key | None) -> Callable[[Row], Any]:
    if key is None:
        return lambda row: row[1]
    names = sieve.pattern.scope.homes if sieve.pattern else {}
    if isinstance(key, Feature) and key.owner not in names:
        values = Memo(partial(_metadata_value, sieve, sifted, key.name))
        return lambda row: values[row[0]]
    assert sifted.matcher
    return sifted.matcher.reader(key)


def _metadata_value(sieve: Sieve, sifted: Sifted, name: str, number: int) -> str | None:
    return sieve.metadata(sifted.rows[number]).get(name)
