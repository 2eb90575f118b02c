"""What the store can tell the parser: the other layers of a sentence, and what people accepted."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from threading import Lock
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.store.authors import ANNOTATORS
from annotator.store.engine import Store
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Author, Document, Revision, State, StoredSentence
from annotator.store.versions import load_versions
from annotator.workbench.sight import Sight
from parser_backend.guidance import Guidance
from parser_backend.layers.base import Layer
from parser_backend.memory import Evocation, Memory

MOST_REMEMBERED = 1000
"""Sentences, on each layer of a corpus. Older work reaches the parser through training."""
_MOST_MEMORIES = 32


def guidance_for(
    store: Store, session: Session, row: StoredSentence, layer: Layer[Any], sight: Sight
) -> Guidance:
    """In a batch, nothing that others have done on this sentence goes into it."""
    finished, sentence = {}, unpack_tokenisation(row.tokenisation)
    if layer.guides:
        for (_, name), versions in load_versions(session, [row.id], layer.guides).items():
            final = sight.of(versions).final()
            if final and final.tokenisation_id == row.tokenisation_id:
                finished[name] = value_of(final, sentence)
    record = _record(store, row.document.corpus_id, layer.name)
    record.catch_up(session, layer)
    if sight.batch is None:
        return Guidance(finished=finished, memory=record.memory())
    joined = session.scalars(select(StoredSentence.id).filter_by(joined_to_id=row.id))
    return Guidance(finished=finished, memory=record.memory({row.id, *joined}, sentence.words))


class _Record:
    """What people have finished on one layer of a corpus. It reads each revision only once."""

    def __init__(self, corpus_id: int) -> None:
        self._corpus_id = corpus_id
        self._by_sentence: dict[int, tuple[Sequence[str], list[Evocation]]] = {}
        self._memories: dict[frozenset[int], Memory] = {}
        self._read_up_to = 0
        self._catching_up = Lock()

    def catch_up(self, session: Session, layer: Layer[Any]) -> None:
        with self._catching_up:
            newest = session.scalar(select(func.max(Revision.id))) or 0
            if newest > self._read_up_to and (fresh := self._fresh(session, layer)):
                for revision in reversed(fresh):
                    self._remember(revision, layer)
                self._memories.clear()
            self._read_up_to = max(newest, self._read_up_to)

    def memory(self, sentence_ids: Collection[int] = (), words: Sequence[str] = ()) -> Memory:
        """It leaves out these sentences, and any others with these words."""
        with self._catching_up:
            known = self._by_sentence
            left_out = frozenset(
                id_ for id_, (forms, _) in known.items() if id_ in sentence_ids or forms == words
            )
            if left_out not in self._memories:
                if len(self._memories) >= _MOST_MEMORIES:
                    self._memories.clear()
                self._memories[left_out] = Memory(
                    known[id_] for id_ in known if id_ not in left_out
                )
            return self._memories[left_out]

    def _fresh(self, session: Session, layer: Layer[Any]) -> Sequence[Revision]:
        return session.scalars(
            select(Revision)
            .join(Author)
            .join(StoredSentence, StoredSentence.id == Revision.sentence_id)
            .join(Document)
            .where(Revision.id > self._read_up_to, Revision.layer == layer.name)
            .where(Revision.state == State.DONE, ~Revision.conflict, ~Revision.undone)
            # `+ 0` makes SQLite go by the revisions' ids, and not through the whole corpus.
            .where(Author.kind.in_(ANNOTATORS), Document.corpus_id + 0 == self._corpus_id)
            .order_by(Revision.id.desc())
            .limit(MOST_REMEMBERED)
        ).all()

    def _remember(self, revision: Revision, layer: Layer[Any]) -> None:
        sentence = unpack_tokenisation(revision.tokenisation)
        evocations = list(layer.evocations(value_of(revision, sentence), sentence))
        self._by_sentence.pop(revision.sentence_id, None)
        self._by_sentence[revision.sentence_id] = sentence.words, evocations
        if len(self._by_sentence) > MOST_REMEMBERED:
            del self._by_sentence[next(iter(self._by_sentence))]


@lru_cache(maxsize=64)
def _record(_store: Store, corpus_id: int, _layer: str) -> _Record:
    return _Record(corpus_id)
