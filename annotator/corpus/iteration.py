"""Reading a corpus in text order, a chunk of sentences at a time, so that memory stays flat.

Exports, releases, training data, reports, agreement and evaluation all call `walk`. Search has its
own scan, since it reads single columns, resumes at a position, and stops at a deadline.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session, undefer

from annotator.chunks import batched
from annotator.store.sentences import sentences_of
from annotator.store.status import Versions, load_versions
from annotator.store.tables import Corpus, StoredSentence

CHUNK_SIZE = 200
_MOST_IDS_IN_SQL = 30_000
"""SQLite takes 32,766 parameters. Beyond this, unwanted sentences are read and dropped."""


@dataclass
class WalkProgress:
    """How many of a walk's sentences have been read. They are counted only if `share` is used."""

    session: Session
    sentences: Select[StoredSentence]
    read: int = 0

    @property
    def share(self) -> float:
        return self.read / max(self._total, self.read, 1)

    @cached_property
    def _total(self) -> int:
        ids = self.sentences.with_only_columns(StoredSentence.id).order_by(None).subquery()
        return self.session.scalar(select(func.count()).select_from(ids)) or 0

    def counting(self, rows: Iterable[StoredSentence]) -> Iterator[StoredSentence]:
        for row in rows:
            self.read += 1
            yield row


class SentenceChunk(NamedTuple):
    """Consecutive sentences, with their `versions` by sentence id and layer."""

    progress: WalkProgress
    rows: list[StoredSentence]
    versions: Mapping[tuple[int, str], Versions]


def walk(
    session: Session,
    corpus: Corpus,
    layers: Collection[str],
    *conditions: ColumnElement[bool],
    only: Collection[int] | None = None,
    size: int = CHUNK_SIZE,
) -> Iterator[SentenceChunk]:
    """Yield the sentences that meet the conditions, with their revisions on these layers.

    `only` narrows them to a set of ids, of any size. It takes one statement for the sentences,
    and one for each chunk's revisions.
    """
    sentences = sentences_of(corpus.id).where(*conditions)
    if only is not None and len(only) <= _MOST_IDS_IN_SQL:
        sentences = sentences.where(StoredSentence.id.in_(only))
    progress = WalkProgress(session, sentences)
    query = sentences.options(undefer(StoredSentence.stages)).execution_options(yield_per=size)
    with session.scalars(query) as found:
        wanted = (row for row in progress.counting(found) if only is None or row.id in only)
        for rows in batched(wanted, size):
            versions = load_versions(session, [row.id for row in rows], layers)
            yield SentenceChunk(progress, rows, versions)
