"""Counts of facts. They go to a scratch file, since a large corpus has more than memory holds."""

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from annotator.figures.facts import Fact

MOST_EXAMPLES = 20

_MOST_HELD = 50_000
_TABLE = """
CREATE TABLE counts (
    kind TEXT, attribute TEXT, subject TEXT, value TEXT, times INT, sentences INT, examples TEXT,
    PRIMARY KEY (kind, attribute, subject, value)
) WITHOUT ROWID"""
_ADDITION = f"""
INSERT INTO counts VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
    times = times + excluded.times,
    sentences = sentences + excluded.sentences,
    examples = CASE
        WHEN sentences < {MOST_EXAMPLES} THEN examples || ' ' || excluded.examples ELSE examples
    END"""
_IN_ORDER = "SELECT * FROM counts WHERE kind = ? ORDER BY attribute, subject, value"


class Count(NamedTuple):
    """`examples` are the ids of the first of its `sentences`."""

    fact: Fact
    times: int
    sentences: int
    examples: tuple[int, ...]


class _Held:
    __slots__ = ("examples", "last", "sentences", "times")

    def __init__(self) -> None:
        self.times = self.sentences = self.last = 0
        self.examples: list[int] = []


class Census:
    def __init__(self, most_held: int = _MOST_HELD) -> None:
        # With no name, SQLite makes a temporary file, which goes even if the process is killed.
        self._file = sqlite3.connect("", check_same_thread=False)
        self._file.execute("PRAGMA journal_mode = OFF")
        self._file.execute(_TABLE)
        self._held: dict[Fact, _Held] = {}
        self._most_held = most_held

    def add(self, sentence_id: int, facts: Iterable[Fact]) -> None:
        """All the facts of one sentence."""
        for fact in facts:
            held = self._held.get(fact) or self._held.setdefault(fact, _Held())
            held.times += 1
            if held.last != sentence_id:
                held.last = sentence_id
                held.sentences += 1
                if held.sentences <= MOST_EXAMPLES:
                    held.examples.append(sentence_id)
        if len(self._held) >= self._most_held:
            self._spill()

    def counts(self, kind: str) -> Iterator[Count]:
        """Ordered by attribute, subject and value."""
        self._spill()
        for *fact, times, sentences, examples in self._file.execute(_IN_ORDER, [kind]):
            ids = tuple(map(int, examples.split()[:MOST_EXAMPLES]))
            yield Count(Fact(*fact), times, sentences, ids)

    def alternatives(self, kind: str) -> Iterator[Iterator[Count]]:
        """The counts of each subject's values."""
        return (group for _, group in groupby(self.counts(kind), lambda count: count.fact[:3]))

    def close(self) -> None:
        self._file.close()

    def _spill(self) -> None:
        rows = (
            (*fact, held.times, held.sentences, " ".join(map(str, held.examples)))
            for fact, held in sorted(self._held.items())
        )
        with self._file:
            self._file.executemany(_ADDITION, rows)
        self._held.clear()
