"""Predicting a layer for a whole document at once, around what people have decided."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.models.corpus_models import CorpusModels
from annotator.store.authors import ensure_author
from annotator.store.batches import BatchItem, shared_sentences
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.conventions import conventions_of
from annotator.store.documents import positions_of_document
from annotator.store.engine import Store
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, value_of
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Versions, load_versions
from annotator.store.tables import AuthorKind, ModelKind, Revision, State, StoredSentence
from parser_backend.document_prediction import LONGEST_DOCUMENT, document_predictor
from parser_backend.item import Annotation, Item
from parser_backend.layers import DOCUMENT_LAYERS, get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.document_stages import DocumentGuidance
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError

_LOCKS = 64
"""Documents share locks, so that there are only so many lock files."""


def predicts_documents(corpus_models: CorpusModels, model: str, layer: str) -> bool:
    """Plug-ins and endpoints are given one sentence at a time, whatever the layer."""
    added = corpus_models.added.get(model)
    return layer in DOCUMENT_LAYERS and (added is None or added.kind is ModelKind.FOLDER)


def draft_document(store: Store, parser: Parser, sentence_id: int, layer: str) -> int:
    """Predict again the sentences of a document that nobody has worked on. Counts the changed."""
    with store.reading() as session:
        row = session.get_one(StoredSentence, sentence_id)
        corpus_models = CorpusModels.of(session, row.document.corpus, parser)
        part = _part_around(session, row)
    model = corpus_models.serving(layer)
    if model is None or not predicts_documents(corpus_models, model, layer):
        raise InputError(f"no model of this corpus drafts {get_layer(layer).title} for a document")
    job = DocumentJob(store, corpus_models, model, layer)
    with store.holding(part.lock):
        return job.predict(part).changed


class _Part(NamedTuple):
    """A document, or as much of a long one as is linked at once."""

    file_id: int
    positions: range

    @property
    def lock(self) -> str:
        return f"documents-{hash((self.file_id, self.positions.start)) % _LOCKS}"

    def holds(self, row: StoredSentence) -> bool:
        return row.document_id == self.file_id and row.position in self.positions


def _part_around(session: Session, row: StoredSentence) -> _Part:
    whole = positions_of_document(session, row)
    start = ((row.position or whole.start) - whole.start) // LONGEST_DOCUMENT * LONGEST_DOCUMENT
    return _Part(row.document_id, whole[start : start + LONGEST_DOCUMENT])


class _Source(NamedTuple):
    """A sentence as the parser gets it, and the model's `current` prediction for its tokens."""

    row: StoredSentence
    item: Item
    guidance: DocumentGuidance
    current: Revision | None


class _Outcome(NamedTuple):
    changed: int
    failures: dict[int, str]


@dataclass(frozen=True)
class DocumentJob:
    """One model's predictions on one layer."""

    store: Store
    corpus_models: CorpusModels
    model: str
    layer: str

    @property
    def around_work(self) -> bool:
        """Whether people's sentences are kept. A model that is only compared must not see them."""
        return self.corpus_models.serving(self.layer) == self.model

    def run(
        self, rows: Sequence[StoredSentence], is_due: Callable[[Versions, str], bool]
    ) -> dict[int, str]:
        """Predict the whole document of each row that is due. Returns the rows' failures by id."""
        failures: dict[int, str] = {}
        waiting = [row for row in rows if row.position is not None]
        while waiting:
            with self.store.reading() as session:
                if not (waiting := self._due(session, waiting, is_due)):
                    break
                part = _part_around(session, waiting[0])
            own = [waiting[0], *filter(part.holds, waiting[1:])]
            waiting = [row for row in waiting if row not in own]
            with self.store.holding(part.lock):
                with self.store.reading() as session:  # Another process may just have done it.
                    own = self._due(session, own, is_due)
                try:
                    failed = self.predict(part).failures if own else {}
                except InputError as error:
                    cause = f"the model `{self.model}` could not be run: {error}"
                    failed = {row.id: cause for row in own}
            failures |= {row.id: failed[row.id] for row in own if row.id in failed}
        return failures

    def predict(self, part: _Part) -> _Outcome:
        """Store each prediction that differs from the model's last. The caller holds the lock."""
        with self.store.reading() as session:
            conventions = conventions_of(session, self.corpus_models.corpus, self.layer)
            sources = list(self._sources(session, part, conventions))
        plan = self.corpus_models.plan(self.store.home, self.model, [self.layer])
        works = (
            work
            for some in batched(sources, 64)
            for work in plan.begin([s.item for s in some], [{self.layer: s.guidance} for s in some])
        )
        changed, failures = [], {}
        for source, item in zip(sources, plan.finish(works), strict=True):
            if (found := item.annotation(self.layer)) is None:
                failures[source.row.id] = item.problems[0].message
            elif found.predicted:
                notation = Notation.of_prediction(found, item.sentence)
                if source.current is None or source.current.value != notation.canonical:
                    changed.append((source.row, notation, dict(found.guesses.items())))
        return _Outcome(self._store(changed), failures)

    def _due(
        self,
        session: Session,
        rows: Sequence[StoredSentence],
        is_due: Callable[[Versions, str], bool],
    ) -> list[StoredSentence]:
        ids = [row.id for row in rows]
        versions, shared = load_versions(session, ids, [self.layer]), _shared(session, ids)
        present = set(session.scalars(select(StoredSentence.id).where(StoredSentence.id.in_(ids))))
        return [
            row
            for row in rows
            if row.id in present
            and is_due(own := versions[row.id, self.layer], self.layer)
            and (row.id in shared or not (self.around_work and _work(own, row)))
        ]

    def _sources(
        self, session: Session, part: _Part, conventions: Conventions
    ) -> Iterator[_Source]:
        corpus, layer = self.corpus_models.corpus, get_layer(self.layer)
        bases = [name for name in document_predictor(layer).builds_on if name in corpus.layers]
        rows = (
            select(StoredSentence)
            .filter_by(document_id=part.file_id)
            .where(StoredSentence.position.between(part.positions.start, part.positions.stop - 1))
            .order_by(StoredSentence.position)
        )
        for some in batched(session.scalars(rows).all()):
            ids = [row.id for row in some]
            versions = load_versions(session, ids, {self.layer, *layer.guides, *bases})
            shared = _shared(session, ids)
            for row in some:
                own = {name: versions[row.id, name] for name in (self.layer, *layer.guides, *bases)}
                seen = (
                    {name: _predictions(each) for name, each in own.items()}
                    if row.id in shared
                    else own
                )
                known = {name: seen[name].final() for name in layer.guides} | {
                    name: _work(seen[name], row)
                    or seen[name].prediction(chosen_model(corpus, name))
                    for name in bases
                }
                yield self._source(row, seen[self.layer], known, conventions)

    def _source(
        self,
        row: StoredSentence,
        own: Versions,
        known: Mapping[str, Revision | None],
        conventions: Conventions,
    ) -> _Source:
        sentence = unpack_sentence(row)

        def value(revision: Revision | None) -> Any:
            fits = revision and revision.tokenisation_id == row.tokenisation_id
            return value_of(revision, sentence) if revision and fits else None

        annotations = (Annotation(name, value(revision)) for name, revision in known.items())
        guidance = DocumentGuidance(
            closed_sets=conventions.closed_sets,
            id=row.id,
            settled=value(_work(own, row)) if self.around_work else None,
            earlier=value(own.prediction(self.model)),
        )
        last = own.predictions().get(self.model)
        is_current = last and not last.choices and last.tokenisation_id == row.tokenisation_id
        item = Item(sentence, tuple(a for a in annotations if a.value is not None))
        return _Source(row, item, guidance, last if is_current else None)

    def _store(self, changed: Sequence[tuple[StoredSentence, Notation, Mapping[str, Any]]]) -> int:
        """Write the predictions whose sentences are still there, with the same tokens."""
        writer, stored = ChunkedWriter(self.store), 0
        for some in writer.batches(changed):
            with writer.writing() as session:
                author = ensure_author(session, self.model, AuthorKind.MODEL)
                current = select(StoredSentence.id, StoredSentence.tokenisation_id).where(
                    StoredSentence.id.in_([row.id for row, _, _ in some]),
                    StoredSentence.position.is_not(None),
                )
                locked = current.order_by(StoredSentence.id).with_for_update()
                tokens = dict(session.execute(locked).all())
                entries = [
                    RevisionEntry(
                        row.id,
                        tokens[row.id],
                        author.id,
                        notation,
                        State.PREDICTED,
                        guesses=guesses,
                    )
                    for row, notation, guesses in some
                    if tokens.get(row.id) == row.tokenisation_id
                ]
                stored += len(write_annotations(session, entries))
        return stored


def _work(versions: Versions, row: StoredSentence) -> Revision | None:
    """The newest readable work on the sentence's tokens: a draft, or what counts as finished."""
    work = filter(None, [*versions.contenders(), versions.newest(State.DRAFT)])
    fitting = (r for r in work if r.tokenisation_id == row.tokenisation_id and r.value is not None)
    return max(fitting, key=lambda revision: revision.id, default=None)


def _predictions(versions: Versions) -> Versions:
    return versions.where(lambda revision: revision.state is State.PREDICTED)


def _shared(session: Session, ids: Sequence[int]) -> set[int]:
    """Work on these is not drawn on, which would show their annotators each other's."""
    return set(session.scalars(shared_sentences().where(BatchItem.sentence_id.in_(ids))))
