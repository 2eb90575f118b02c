"""The facts that reports count in a sentence, and their counts over a corpus."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from heapq import nsmallest
from itertools import groupby
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from annotator.reports.repeats import Repeats
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage, Versions
from annotator.store.tables import Revision, StoredSentence
from annotator.workbench.differences import attribute_of
from parser_backend.graph import Edge, Graph, Node
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.sentence import Sentence

LEMMA = "lemma"


class Fact(NamedTuple):
    """Something that a report counts. Facts that differ only in `value` are alternatives."""

    kind: str
    attribute: str
    subject: str
    value: str


class Occurrence(NamedTuple):
    """A fact, the words at which it holds, and what else a list of sentences should say.

    `further` facts hold at the same words.
    """

    fact: Fact
    words: Sequence[int] = ()
    note: str = ""
    further: Sequence[Fact] = ()


@dataclass(frozen=True)
class ReportSettings:
    """What a report reads. If a `model` is named, its prediction stands in for a final annotation.

    `context` is how many words on each side must be the same, for words to count as the same.
    """

    layer: str
    conventions: Conventions
    model: str | None = None
    context: int = 1


@dataclass
class AnnotatedSentence:
    """One sentence, with the annotation that a report counts.

    With the corpus's `repeats`, facts that can have no alternative may be left out.
    """

    row: StoredSentence
    versions: Versions
    settings: ReportSettings
    repeats: Repeats | None = None

    @cached_property
    def sentence(self) -> Sentence:
        return unpack_tokenisation(self.row.tokenisation)

    @cached_property
    def revision(self) -> Revision | None:
        model = self.settings.model
        found = self.versions.exported("best" if model else "final", model or "")
        if isinstance(found, Stage) or found.tokenisation_id != self.row.tokenisation_id:
            return None
        return found

    @cached_property
    def value(self) -> Any:
        """The annotation's value, or None if there is none to count."""
        return value_of(self.revision, self.sentence) if self.revision else None

    @cached_property
    def graph(self) -> Graph:
        layer = get_layer(self.settings.layer)
        return Graph() if self.value is None else layer.graph(self.value, self.sentence)

    @cached_property
    def nodes(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.graph.nodes}

    @property
    def overt_nodes(self) -> list[Node]:
        """The nodes other than empty ones, whose labels are not counted with those of words."""
        return [node for node in self.graph.nodes if node.kind != "empty"]

    @cached_property
    def categories(self) -> Mapping[str, str]:
        return {node.id: category(node) for node in self.graph.nodes}

    @cached_property
    def labels(self) -> Mapping[str, Mapping[str, str]]:
        """Each node's features, less an edge's label and what only restates the structure."""
        layer = get_layer(self.settings.layer)
        named = {LEMMA, *(layer.labels(self.value) if self.value is not None else ())}
        named.difference_update(map(edge_attribute, self.graph.edges))
        categories = self.categories
        return {
            node.id: {
                key: value
                for key, value in node.features.items()
                if key in named or value == categories[node.id]
            }
            for node in self.graph.nodes
        }

    def ends(self, edge: Edge) -> tuple[Node, Node]:
        return self.nodes[edge.head], self.nodes[edge.dependent]

    def words_of(self, edge: Edge) -> tuple[int, ...]:
        head, dependent = self.ends(edge)
        return (*head.words, *dependent.words)


Observer: TypeAlias = Callable[[AnnotatedSentence], Iterator[Occurrence]]


def category(node: Node) -> str:
    """The label that the picture gives a node, apart from its words. It may have none.

    >>> category(Node("w0", "cat", features={"upos": "NOUN"}, caption="NOUN"))
    'NOUN'
    >>> category(Node("span:w0", "PER", "group", features={"label": "PER"}, caption="Ann"))
    'PER'
    """
    shown = node.caption if node.kind in {"word", "empty"} else node.label
    return shown if shown in node.features.values() else ""


_attribute_of = lru_cache(maxsize=1 << 12)(attribute_of)


def edge_attribute(edge: Edge) -> str:
    return _attribute_of(edge.label_slot) if edge.label_slot else ""


# Counts of facts. They go to a scratch file, since a large corpus has more than memory holds.


MOST_EXAMPLES = 20

_CACHE_KILOBYTES = 16_000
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
_VARIED = """
SELECT counts.* FROM (
    SELECT kind, attribute, subject FROM counts WHERE kind = ?
    GROUP BY attribute, subject HAVING count(*) > 1
) CROSS JOIN counts USING (kind, attribute, subject)
ORDER BY attribute, subject, value"""


class FactCount(NamedTuple):
    """How often a fact occurs. `examples` are the ids of the first of its `sentences`."""

    fact: Fact
    times: int
    sentences: int
    examples: tuple[int, ...]


CountRow: TypeAlias = tuple[str, str, str, str, int, int, str]


def count_facts(sentences: Iterable[tuple[int, Sequence[Fact]]]) -> list[CountRow]:
    """Count the facts of some sentences, given by id, as rows for `FactCounts`."""
    times, spread = Counter[Fact](), Counter[Fact]()
    examples, with_all_examples = defaultdict[Fact, list[str]](list), set[Fact]()
    for sentence_id, facts in sentences:
        distinct, example = set(facts), str(sentence_id)
        times.update(facts)
        spread.update(distinct)
        for fact in distinct - with_all_examples:
            (own := examples[fact]).append(example)
            if len(own) == MOST_EXAMPLES:
                with_all_examples.add(fact)
    return [(*fact, n, spread[fact], " ".join(examples[fact])) for fact, n in times.items()]


class FactCounts:
    """Sums the counts of a corpus's parts in a temporary database, to keep memory flat."""

    def __init__(self) -> None:
        # With no name, SQLite makes a temporary file, which goes even if the process is killed.
        self._file = sqlite3.connect("", check_same_thread=False)
        self._file.execute("PRAGMA journal_mode = OFF")
        self._file.execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
        self._file.execute(_TABLE)

    def add(self, rows: Iterable[CountRow]) -> None:
        """Add the counts of the sentences that follow those added so far."""
        with self._file:
            self._file.executemany(_ADDITION, rows)

    def counts(self, kind: str) -> Iterator[FactCount]:
        """Yield the counts of one kind, ordered by attribute, subject and value."""
        return self._read(_IN_ORDER, kind)

    def alternatives(self, kind: str, varied: bool = False) -> Iterator[Iterator[FactCount]]:
        """The counts of each subject's values. With `varied`, of subjects that have several."""
        counts = self._read(_VARIED if varied else _IN_ORDER, kind)
        return (group for _, group in groupby(counts, lambda count: count.fact[:3]))

    def close(self) -> None:
        self._file.close()

    def _read(self, query: str, kind: str) -> Iterator[FactCount]:
        for *fact, times, sentences, examples in self._file.execute(query, [kind]):
            ids = tuple(map(int, examples.split()[:MOST_EXAMPLES]))
            yield FactCount(Fact(*fact), times, sentences, ids)


T = TypeVar("T")


@dataclass(frozen=True)
class Ranking(Generic[T]):
    """The first `rows` of `found`."""

    rows: Sequence[T]
    found: int


def rank(things: Iterable[T], most: int, order: Callable[[T], Any]) -> Ranking[T]:
    """
    >>> rank("hello", 2, ord)
    Ranking(rows=['e', 'h'], found=5)
    """
    found = 0

    def counted() -> Iterator[T]:
        nonlocal found
        for thing in things:
            found += 1
            yield thing

    rows = nsmallest(most, counted(), order)
    return Ranking(rows, found)
