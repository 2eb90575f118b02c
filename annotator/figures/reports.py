"""Making a report from a whole corpus, and remembering it until the corpus changes."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.corpus.walking import walk
from annotator.figures import consistency, statistics
from annotator.figures.census import Census
from annotator.figures.facts import Observer, Specimen, Survey
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, Revision, StoredSentence

_MOST_REMEMBERED = 12


@dataclass(frozen=True)
class Report:
    """`observers` are by the kind of fact that they find."""

    observers: Mapping[str, Observer]
    conclude: Callable[[Census], Any]


REPORTS = {
    "statistics": Report(statistics.OBSERVERS, statistics.Statistics.of),
    "consistency": Report(consistency.OBSERVERS, consistency.Consistency.of),
}


class Step(NamedTuple):
    """Only the last has a `result`."""

    share: float
    result: Any = None


class Reporter:
    def __init__(self) -> None:
        self._remembered = deque[tuple[object, Any]](maxlen=_MOST_REMEMBERED)

    def make(
        self, session: Session, corpus: Corpus, report: Report, survey: Survey
    ) -> Iterator[Step]:
        asked = (corpus.id, _stamp(session, corpus, survey.layer), report, survey)
        result = next((known for key, known in list(self._remembered) if key == asked), None)
        if result is None:
            with closing(Census()) as census:
                for share, rows, versions in walk(session, corpus, [survey.layer]):
                    for row in rows:
                        specimen = Specimen(row, versions[row.id, survey.layer], survey)
                        seen = (s for each in report.observers.values() for s in each(specimen))
                        census.add(row.id, (sighting.fact for sighting in seen))
                    yield Step(share)
                result = report.conclude(census)
            self._remembered.append((asked, result))
        yield Step(1, result)


def _stamp(session: Session, corpus: Corpus, layer: str) -> object:
    """It changes with the corpus's sentences, their tokens, and their revisions on the layer."""
    shown = sentences_of(corpus.id).order_by(None)
    tokens = shown.with_only_columns(func.count(), func.sum(StoredSentence.tokenisation_id))
    own = Revision.sentence_id.in_(shown.with_only_columns(StoredSentence.id))
    counted = select(func.count(), func.max(Revision.id), func.sum(Revision.id))
    revisions = counted.where(own, Revision.layer == layer, ~Revision.undone)
    return session.execute(tokens).one(), session.execute(revisions).one()
