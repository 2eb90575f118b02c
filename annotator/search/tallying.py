"""Counting a search's hits, in groups if that is wanted."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter

from annotator.search.sifting import Sieve, Sifted
from parser_backend.garbage import seldom_collecting
from parser_backend.patterns.checking import Row
from parser_backend.patterns.clauses import read_feature
from parser_backend.patterns.grove import Memo
from parser_backend.patterns.keys import Key, read_key
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import spans_of
from parser_backend.patterns.scanning import PatternError, Scanner
from parser_backend.patterns.syntax import METADATA
from parser_backend.problem import InputError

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
    keys: Sequence[Key | str] = ()
    """Those of a pattern, or else `match` and names of metadata, with their prefix."""

    def commonest(self) -> list[tuple[tuple[str | None, ...], int]]:
        return sorted(self.groups.items(), key=lambda pair: (-pair[1], list(map(str, pair[0]))))


def tallying(sieve: Sieve, keys: Sequence[str]) -> Iterator[Tally]:
    """Yields the one tally as it grows."""
    if len(keys) > MOST_KEYS:
        raise InputError(f"group by up to {MOST_KEYS} things at a time")
    total = Tally(keys=[_key(sieve, text) for text in keys])
    with seldom_collecting():
        for sifted in sieve.sift(keys=keys):
            _add(total, sieve, sifted)
            yield total
    total.share = 1.0
    yield total


def _add(total: Tally, sieve: Sieve, sifted: Sifted) -> None:
    matcher, numbers = sifted.matcher, dict[int, None]()
    readers = [_reader(sieve, sifted, key) for key in total.keys]
    for row in matcher.rows(range(len(sifted.rows))) if matcher else _spans(sieve, sifted):
        total.matches += 1
        numbers[row[0]] = None
        if readers:
            total.groups[tuple(reader(row) for reader in readers)] += 1
    if len(total.groups) > MOST_GROUPS:
        raise InputError(f"there are over {MOST_GROUPS:,} groups: group by something coarser")
    total.sentence_ids += (sifted.rows[number][0] for number in numbers)
    total.share = sifted.share


def _key(sieve: Sieve, text: str) -> Key | str:
    try:
        if sieve.pattern:
            return read_key(text, sieve.pattern)
        if text.strip() == MATCHED_TEXT:
            return MATCHED_TEXT
        scanner = Scanner(text)
        name = read_feature(scanner).name if scanner.sees(rf"{METADATA}\.") else None
    except PatternError as error:
        raise InputError(f"cannot group by `{text[:50]}`: {error.cause}") from error
    if name is None or not scanner.at_end:
        raise InputError(f"words are grouped by `{MATCHED_TEXT}`, or by metadata: `meta.document`")
    return f"{METADATA}.{name}"


def _spans(sieve: Sieve, sifted: Sifted) -> Iterator[Row]:
    assert not isinstance(sieve.query, Pattern)
    for number, row in enumerate(sifted.rows):
        for start, end in spans_of(sieve.query, sieve.sentence(row), sieve.deadline):
            yield number, row.text[start:end]


def _reader(sieve: Sieve, sifted: Sifted, key: Key | str) -> Callable[[Row], str | None]:
    if isinstance(key, Key):
        assert sifted.matcher
        return key.reader(sifted.matcher)
    if key == MATCHED_TEXT:
        return itemgetter(1)
    name = key.removeprefix(f"{METADATA}.")
    values = Memo[int, str | None](lambda number: sieve.metadata(sifted.rows[number]).get(name))
    return lambda row: values[row[0]]
