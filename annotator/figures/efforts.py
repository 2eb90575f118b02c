"""What one person's finished annotation of one sentence took, and how it came out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

from sqlalchemy import exists
from sqlalchemy.orm import Session

from annotator.corpus.walking import walk
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Author, AuthorKind, Corpus, Revision, State, StoredSentence
from annotator.store.versions import Versions
from annotator.workbench.differences import paired_graphs
from parser_backend.layers import get_layer
from parser_backend.sentence import Sentence

LONGEST_IMPORTED_SECONDS = 1000
"""An imported record that took longer is taken to include a break."""

_LAST_PLAUSIBLE_TIME = datetime(2200, 1, 1, tzinfo=UTC).timestamp()


@dataclass(frozen=True)
class Scope:
    """The days are those on which work was first finished, in UTC, and both are included."""

    layers: Sequence[str]
    author_id: int | None = None
    since: date | None = None
    until: date | None = None

    def covers(self, time: datetime | None) -> bool:
        if time is None:
            return not (self.since or self.until)
        return (self.since or date.min) <= time.date() <= (self.until or date.max)


@dataclass(frozen=True)
class Effort:
    """A `correction` replaced someone else's finished annotation. A file may not say when.

    Of the `decisions` that the parser's proposal or this annotation makes, `changed` differ.
    """

    sentence: StoredSentence
    layer: str
    author: Author
    finished_at: datetime | None
    tokens: int
    seconds: float | None
    imported_time: bool
    correction: bool
    commitment: float | None
    changed: int
    decisions: int


def efforts_in(
    session: Session, corpus: Corpus, scope: Scope
) -> Iterator[tuple[float, list[Effort]]]:
    """A few sentences at a time, with the share of the work that is done."""
    finished = exists().where(
        Revision.sentence_id == StoredSentence.id,
        Revision.layer.in_(scope.layers),
        Revision.state == State.DONE,
    )
    if scope.author_id is not None:
        finished = finished.where(Revision.author_id == scope.author_id)
    for share, rows, versions in walk(session, corpus, scope.layers, finished):
        histories = ((row, versions[row.id, layer]) for row in rows for layer in scope.layers)
        yield share, [effort for pair in histories for effort in _efforts(*pair, scope)]


def imported_seconds(details: Mapping[str, Any]) -> float | None:
    """From GFL-Web's first analysis to its first submission.

    >>> imported_seconds({"analyzed": [100, 120], "submitted": [130, 900]})
    30
    """
    analysed, submitted = (_first_time(details, key) for key in ("analyzed", "submitted"))
    if analysed is None or submitted is None:
        return None
    return submitted - analysed if 0 <= submitted - analysed <= LONGEST_IMPORTED_SECONDS else None


def _efforts(row: StoredSentence, versions: Versions, scope: Scope) -> Iterator[Effort]:
    for author_id, done in versions.in_force().items():
        if scope.author_id not in {None, author_id}:
            continue
        own = [revision for revision in versions.revisions if revision.author_id == author_id]
        first = next(r for r in own if r.state is State.DONE and not r.conflict)
        finished_at = _finished_at(first)
        if not scope.covers(finished_at):
            continue
        # What is carried over to the second half of a split sentence repeats the record's times.
        imported = imported_seconds(first.details or {}) if first.parent_id is None else None
        measured = _active_seconds(own)
        yield Effort(
            row,
            done.layer,
            done.author,
            finished_at,
            len(first.tokenisation.tokens),
            imported if measured is None else measured,
            measured is None and imported is not None,
            bool(first.supersedes),
            _commitment(done),
            *((0, 0) if first.supersedes else _changes(done, versions)),
        )


def _first_time(details: Mapping[str, Any], key: str) -> float | None:
    """A file may hold anything here."""
    given = details.get(key)
    times: list[Any] = given if isinstance(given, list) else [given]
    numbers = (time for time in times if type(time) in {int, float})
    return min((time for time in numbers if 0 < time < _LAST_PLAUSIBLE_TIME), default=None)


def _finished_at(revision: Revision) -> datetime | None:
    if revision.author.kind is not AuthorKind.IMPORTED:
        return revision.created_at.replace(tzinfo=UTC)
    submitted = _first_time(revision.details or {}, "submitted")
    return None if submitted is None else datetime.fromtimestamp(submitted, UTC)


def _active_seconds(own: Sequence[Revision]) -> float | None:
    """A sitting's later saves include the time of its earlier ones."""
    sittings = defaultdict[str | int, float](float)
    for revision in own:
        if revision.seconds is not None:
            sitting = revision.sitting or revision.id
            sittings[sitting] = max(sittings[sitting], revision.seconds)
    return sum(sittings.values()) if sittings else None


@cache
def _measures_commitment(name: str) -> bool:
    layer, sentence = get_layer(name), Sentence.from_forms(["word"])
    return "commitment" in layer.measures(layer.empty(sentence), sentence)


def _commitment(done: Revision) -> float | None:
    if not _measures_commitment(done.layer):
        return None
    sentence = unpack_tokenisation(done.tokenisation)
    found = get_layer(done.layer).measures(value_of(done, sentence), sentence)["commitment"]
    return found if isinstance(found, float) else None


def _changes(done: Revision, versions: Versions) -> tuple[int, int]:
    prediction = next((r for r in versions.revisions if r.id == done.prediction_id), None)
    if not prediction or prediction.tokenisation_id != done.tokenisation_id:
        return 0, 0
    sentence = unpack_tokenisation(done.tokenisation)
    proposed, finished = value_of(prediction, sentence), value_of(done, sentence)
    if proposed is None:
        return 0, 0
    graphs = paired_graphs(get_layer(done.layer), proposed, finished, sentence)
    before, after = (graph.decisions() for graph in graphs)
    slots = before.keys() | after.keys()
    return sum(before.get(slot) != after.get(slot) for slot in slots), len(slots)
