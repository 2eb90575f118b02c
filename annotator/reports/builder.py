"""Making a report from a whole corpus, and remembering it until the corpus changes."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

from sqlalchemy import ColumnElement, func, select, tuple_
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.iteration import walk
from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of, size_of
from annotator.home import Home
from annotator.process_pool import in_processes
from annotator.reports import consistency, statistics, validation
from annotator.reports.evaluation import cut_at_words
from annotator.reports.facts import (
    AnnotatedSentence,
    CountRow,
    Fact,
    FactCounts,
    Observer,
    Occurrence,
    ReportSettings,
    count_facts,
)
from annotator.reports.repeats import Repeats
from annotator.store.engine import Store
from annotator.store.sentences import sentences_of, unpack_tokens
from annotator.store.status import load_versions
from annotator.store.tables import Corpus, Revision, StoredSentence, Tokenisation
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.sentence import Sentence

PART_SIZE = 500

_PARTS_PER_PROCESS = 8
_MOST_REMEMBERED = 12


@dataclass(frozen=True)
class Report:
    """A kind of report: `observers` find facts, by kind, and `conclude` sums up their counts.

    One that `compares` sentences looks only at what occurs more than once.
    """

    observers: Mapping[str, Observer]
    conclude: Callable[[FactCounts], Any]
    compares: bool = False


REPORTS = {
    "statistics": Report(statistics.OBSERVERS, statistics.Statistics.of),
    "consistency": Report(consistency.OBSERVERS, consistency.Consistency.of, compares=True),
    "validation": Report(validation.OBSERVERS, validation.Validation.of),
}


class ReportProgress(NamedTuple):
    """The share of a report that is done. Only the last has a `result`."""

    share: float
    result: Any = None


class ReportBuilder:
    """Makes reports, and caches the latest few."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._remembered = deque[tuple[object, Any]](maxlen=_MOST_REMEMBERED)

    def make(
        self, session: Session, corpus: Corpus, report: Report, settings: ReportSettings
    ) -> Iterator[ReportProgress]:
        asked = (corpus.id, _stamp(session, corpus, settings.layer), report, settings)
        result = next((known for key, known in list(self._remembered) if key == asked), None)
        if result is None:
            with closing(FactCounts()) as counts:
                steps = self._count(session, corpus, report, settings, counts)
                with closing(steps):
                    yield from map(ReportProgress, steps)
                result = report.conclude(counts)
            self._remembered.append((asked, result))
        yield ReportProgress(1, result)

    def _count(
        self,
        session: Session,
        corpus: Corpus,
        report: Report,
        settings: ReportSettings,
        counts: FactCounts,
    ) -> Generator[float, None, None]:
        """Count a corpus's facts on all cores, yielding the share that is done."""
        size, sentences = size_of(session, corpus), sentences_of(corpus.id)
        sentences = sentences.execution_options(yield_per=PART_SIZE)
        repeats = Repeats(size, settings.context) if report.compares else None
        if repeats:
            texts = sentences.with_only_columns(Tokenisation.text, Tokenisation.tokens)
            for part in session.execute(texts.join(StoredSentence.tokenisation)).partitions():
                for text, tokens in part:
                    repeats.add(Sentence(text, unpack_tokens(tokens)))
                yield 0
        counter = _PartCounter(self._home, report, settings, repeats)
        parts = batched(session.scalars(sentences.with_only_columns(StoredSentence.id)), PART_SIZE)
        here = partial(counter.count, session)
        counted = in_processes(counter, parts, chunks_per_process=_PARTS_PER_PROCESS, here=here)
        try:
            for number, rows in enumerate(counted, 1):
                counts.add(rows)
                yield min(1, number * PART_SIZE / size)
        finally:
            cast("Generator[Any, None, None]", counted).close()


@dataclass(frozen=True)
class _PartCounter:
    """Counts the facts of some sentences. In another process, it opens the store for itself."""

    home: Home
    report: Report
    settings: ReportSettings
    repeats: Repeats | None

    def __call__(self, ids: Sequence[int]) -> list[CountRow]:
        with self._store.reading() as session:
            return self.count(session, ids)

    def count(self, session: Session, ids: Sequence[int]) -> list[CountRow]:
        with rare_garbage_collection():
            return count_facts(self._facts(session, ids))

    @cached_property
    def _store(self) -> Store:
        return Store(self.home)

    def _facts(self, session: Session, ids: Sequence[int]) -> Iterator[tuple[int, list[Fact]]]:
        layer, rows = self.settings.layer, select(StoredSentence).where(StoredSentence.id.in_(ids))
        versions = load_versions(session, ids, [layer])
        in_order = rows.order_by(StoredSentence.document_id, StoredSentence.position)
        for row in session.scalars(in_order):
            annotated = AnnotatedSentence(row, versions[row.id, layer], self.settings, self.repeats)
            facts = []
            for observer in self.report.observers.values():
                for occurrence in observer(annotated):
                    facts.append(occurrence.fact)
                    facts += occurrence.further
            yield row.id, facts


def _stamp(session: Session, corpus: Corpus, layer: str) -> object:
    """Return a value that changes with the corpus's sentences, tokens and the layer's revisions."""
    shown = sentences_of(corpus.id).order_by(None)
    tokens = shown.with_only_columns(func.count(), func.sum(StoredSentence.tokenisation_id))
    own = Revision.sentence_id.in_(shown.with_only_columns(StoredSentence.id))
    counted = select(func.count(), func.max(Revision.id), func.sum(Revision.id))
    revisions = counted.where(own, Revision.layer == layer, ~Revision.undone)
    return session.execute(tokens).one(), session.execute(revisions).one()


# From a report's row back to its sentences, a page at a time.


@dataclass(frozen=True)
class ReportRow:
    """A fact, or with `sizes` any that differs from it only by a value in that range.

    Where to look is known from the report: at the sentences `among`, or from `start` on.
    """

    fact: Fact
    sizes: range | None = None
    among: Sequence[int] = ()
    start: int | None = None

    def fits(self, occurrence: Occurrence) -> bool:
        fact = occurrence.fact
        if self.sizes is None:
            return self.fact == fact or self.fact in occurrence.further
        return fact[:3] == self.fact[:3] and int(fact.value) in self.sizes


class FoundSentence(NamedTuple):
    """A sentence behind a report's row.

    `pieces` make up the text, and each says whether the fact concerns it.
    """

    sentence_id: int
    number: int
    pieces: Sequence[tuple[str, bool]]
    notes: Sequence[str]


@dataclass
class SentencePage:
    """A page of the sentences behind a report's row.

    `next_id` is the sentence at which the next page starts.
    """

    found: list[FoundSentence] = field(default_factory=list)
    next_id: int | None = None

    def fill(
        self,
        session: Session,
        corpus: Corpus,
        observer: Observer,
        settings: ReportSettings,
        report_row: ReportRow,
    ) -> Iterator[float]:
        """Find the page's sentences, yielding the share of the work that is done."""
        documents = documents_of(session, corpus)
        places = _places(session, report_row)
        for progress, rows, versions in walk(session, corpus, [settings.layer], *places):
            for row in rows:
                annotated = AnnotatedSentence(row, versions[row.id, settings.layer], settings)
                if seen := list(filter(report_row.fits, observer(annotated))):
                    if len(self.found) == PAGE_SIZE:
                        self.next_id = row.id
                        return
                    pieces = cut_at_words(annotated.sentence, {w for s in seen for w in s.words})
                    notes = list(dict.fromkeys(each.note for each in seen if each.note))
                    self.found.append(
                        FoundSentence(row.id, number_of(row, documents), pieces, notes)
                    )
            yield max(progress.share, len(self.found) / PAGE_SIZE)


def _places(session: Session, report_row: ReportRow) -> Iterator[ColumnElement[bool]]:
    if report_row.among:
        yield StoredSentence.id.in_(report_row.among)
    place = (StoredSentence.document_id, StoredSentence.position)
    start = session.execute(select(*place).where(StoredSentence.id == report_row.start)).first()
    if start:
        yield tuple_(*place) >= (start.document_id, start.position or 0)
