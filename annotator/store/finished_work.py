"""What the parser learns from a corpus at once: labelled phrases, and how text is cut."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from threading import Lock
from typing import Any, NamedTuple

from sqlalchemy import Select, Text, cast, exists, func, select
from sqlalchemy.orm import Session

from annotator.store.authors import ANNOTATORS
from annotator.store.engine import Store
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_fields, unpack_sentence, unpack_tokenisation
from annotator.store.tables import (
    Author,
    AuthorKind,
    Document,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from parser_backend.guidance import LabelledPhrase, Memory
from parser_backend.layers.base import Layer
from parser_backend.sentence import Sentence

MOST_REMEMBERED = 1000
"""Sentences, on each layer of a corpus. Older work reaches the parser through training."""
_MOST_MEMORIES = 32
_MOST_TOKENISED = 5000
_IS_GLOSSED = cast(StoredSentence.fields, Text).contains("Gloss=")


class _Remembered(NamedTuple):
    document_id: int
    forms: Sequence[str]
    phrases: list[LabelledPhrase]


def memory_of(
    store: Store,
    session: Session,
    corpus_id: int,
    layer: Layer[Any],
    without_ids: Collection[int] = (),
    without_words: Sequence[str] = (),
) -> Memory:
    """Give a layer's labelled phrases, but not of these sentences or of any with these words."""
    record = _finished_work(store, corpus_id, layer.name)
    record.catch_up(session, layer)
    return record.memory(without_ids, without_words)


def finished_sentences(store: Store, corpus_id: int) -> list[Sentence]:
    """List the latest sentences that were finished on any layer, or came annotated or glossed."""
    is_finished = exists().where(
        Revision.sentence_id == StoredSentence.id, Revision.state == State.DONE, ~Revision.undone
    )
    done = (
        select(StoredSentence.tokenisation_id)
        .join(Document)
        .where(Document.corpus_id == corpus_id, Document.visible)
        .where(is_finished | _IS_GLOSSED)
        .order_by(StoredSentence.id.desc())
        .limit(_MOST_TOKENISED)
    )
    with store.reading() as session:
        newest_first = select(Tokenisation).order_by(Tokenisation.id.desc())
        rows = session.scalars(newest_first.where(Tokenisation.id.in_(done)))
        return list(map(unpack_tokenisation, rows))


class _FinishedWork:
    """What has been finished on one layer of a corpus. It reads each revision only once."""

    def __init__(self, corpus_id: int) -> None:
        self._corpus_id = corpus_id
        self._by_sentence: dict[int, _Remembered] = {}
        self._hidden: set[int] = set()
        self._memories: dict[frozenset[int], Memory] = {}
        self._read_up_to = self._last_sentence = 0
        self._catching_up = Lock()

    def catch_up(self, session: Session, layer: Layer[Any]) -> None:
        with self._catching_up:
            newest = session.scalar(select(func.max(Revision.id))) or 0
            if layer.predictor().learns_from_files:
                self._remember_glossed(session, layer)
            if newest > self._read_up_to and (fresh := session.execute(self._fresh(layer)).all()):
                for revision, row in reversed(fresh):
                    words = unpack_tokenisation(revision.tokenisation)
                    sentence = replace(words, metadata=unpack_fields(row.fields))
                    self._remember(row, sentence, layer, value_of(revision, sentence))
            self._read_up_to = max(newest, self._read_up_to)
            # A document may have been deleted, or its import undone.
            if documents := {each.document_id for each in self._by_sentence.values()}:
                shown = select(Document.id).where(Document.id.in_(documents), Document.visible)
                self._hidden = documents.difference(session.scalars(shown))

    def memory(self, sentence_ids: Collection[int], words: Sequence[str]) -> Memory:
        with self._catching_up:
            known = self._by_sentence
            left_out = frozenset(
                id_
                for id_, (document_id, forms, _) in known.items()
                if id_ in sentence_ids or forms == words or document_id in self._hidden
            )
            if left_out not in self._memories:
                if len(self._memories) >= _MOST_MEMORIES:
                    self._memories.clear()
                kept = (each for id_, each in known.items() if id_ not in left_out)
                self._memories[left_out] = Memory((each.forms, each.phrases) for each in kept)
            return self._memories[left_out]

    def _fresh(self, layer: Layer[Any]) -> Select[Revision, StoredSentence]:
        imported = [AuthorKind.IMPORTED] if layer.predictor().learns_from_files else []
        return (
            select(Revision, StoredSentence)
            .join(Author, Author.id == Revision.author_id)
            .join(StoredSentence, StoredSentence.id == Revision.sentence_id)
            .join(Document)
            .where(Revision.id > self._read_up_to, Revision.layer == layer.name)
            .where(Revision.state == State.DONE, ~Revision.conflict, ~Revision.undone)
            .where(Author.kind.in_([*ANNOTATORS, *imported]))
            # `+ 0` makes SQLite go by the revisions' ids, and not through the whole corpus.
            .where(Document.corpus_id + 0 == self._corpus_id)
            .order_by(Revision.id.desc())
            .limit(MOST_REMEMBERED)
        )

    def _remember_glossed(self, session: Session, layer: Layer[Any]) -> None:
        """Glossed text is imported without annotations: its glosses are the sentences' own."""
        newest = session.scalar(select(func.max(StoredSentence.id))) or 0
        if newest > self._last_sentence:
            glossed = (
                select(StoredSentence)
                .join(Document)
                .where(StoredSentence.id > self._last_sentence, _IS_GLOSSED)
                .where(Document.corpus_id + 0 == self._corpus_id)
                .order_by(StoredSentence.id.desc())
                .limit(MOST_REMEMBERED)
            )
            for row in reversed(session.scalars(glossed).all()):
                sentence = unpack_sentence(row)
                self._remember(row, sentence, layer, layer.empty(sentence))
            self._last_sentence = newest

    def _remember(
        self, row: StoredSentence, sentence: Sentence, layer: Layer[Any], value: Any
    ) -> None:
        phrases = [] if value is None else list(layer.predictor().labelled_phrases(value, sentence))
        self._by_sentence.pop(row.id, None)
        self._by_sentence[row.id] = _Remembered(row.document_id, sentence.words, phrases)
        if len(self._by_sentence) > MOST_REMEMBERED:
            del self._by_sentence[next(iter(self._by_sentence))]
        self._memories.clear()


@lru_cache(maxsize=64)
def _finished_work(_store: Store, corpus_id: int, _layer: str) -> _FinishedWork:
    return _FinishedWork(corpus_id)
