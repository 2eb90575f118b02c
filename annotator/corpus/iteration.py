"""Going through a corpus a few sentences at a time, so that memory stays flat."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from annotator.store.sentences import sentences_of
from annotator.store.status import Versions, load_versions
from annotator.store.tables import Corpus, StoredSentence

_SENTENCES_PER_STEP = 200


class SentenceChunk(NamedTuple):
    """`share` is how much of the walk is done with it. `versions` are by sentence and layer."""

    share: float
    rows: list[StoredSentence]
    versions: Mapping[tuple[int, str], Versions]


def walk(
    session: Session, corpus: Corpus, layers: Collection[str], *conditions: ColumnElement[bool]
) -> Iterator[SentenceChunk]:
    """The sentences that meet the conditions, in order."""
    chosen = sentences_of(corpus.id).where(*conditions)
    ids = chosen.with_only_columns(StoredSentence.id).order_by(None).subquery()
    total, done = session.scalar(select(func.count()).select_from(ids)) or 1, 0
    with session.scalars(chosen.execution_options(yield_per=_SENTENCES_PER_STEP)) as found:
        for rows in found.partitions():
            done += len(rows)
            versions = load_versions(session, [row.id for row in rows], layers)
            yield SentenceChunk(done / total, list(rows), versions)
