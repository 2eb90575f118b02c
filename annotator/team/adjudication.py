"""The sentences on which people differ, and writing what a reviewer makes of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.filters import FOR_REVIEW, Filter, matching
from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import LabelsInUse, conventions_of
from annotator.store.engine import Store
from annotator.store.notation import Notation
from annotator.store.people import Person
from annotator.store.revisions import RevisionEntry, effect_of, write_annotations
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage, Status, Versions, load_versions, versions_on
from annotator.store.tables import Corpus, Revision, State, StoredSentence
from annotator.team.shared_names import texts_to_compare
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.scoring.adjudication import Dispute
from parser_backend.sentence import Sentence

_MERGERS_PER_STEP = 25


@dataclass(frozen=True)
class Case:
    """Finished annotations of one sentence that are to become one."""

    row: StoredSentence
    layer: str
    versions: Sequence[Revision]
    ruling: Revision | None = None
    """The one that stands, if the other versions object to it."""

    @classmethod
    def of(cls, row: StoredSentence, layer: str, history: Versions) -> Self | None:
        """Make a sentence's case if it is disputed or has objections. A ruling comes first."""
        status = history.status()
        if status.ruling and status.objections:
            return cls(row, layer, [*history.contenders(), *status.objections], status.ruling)
        if status.stage is not Stage.DISPUTED:
            return None
        return cls(row, layer, sorted(history.contenders(), key=lambda r: r.author_id))

    @property
    def sentence(self) -> Sentence:
        return unpack_tokenisation(self.versions[0].tokenisation)

    @cached_property
    def texts(self) -> list[str]:
        return texts_to_compare(self.versions)

    @property
    def dispute(self) -> Dispute[Any]:
        return dispute_of(self.layer, self.sentence, *self.texts)

    def merged(self) -> str | None:
        """The notation of all that everyone says, if none of it clashes."""
        if not get_layer(self.layer).typed_in_fragments:
            return self.texts[0] if len(set(self.texts)) == 1 else None
        dispute = self.dispute
        merger = dispute.merge({}, range(len(dispute.differences)))
        value = dispute.result(dict.fromkeys(merger.merged, range(len(self.versions))))
        return None if merger.clashes else get_layer(self.layer).write(value, self.sentence)


@lru_cache(256)
def dispute_of(name: str, sentence: Sentence, *texts: str) -> Dispute[Any]:
    layer = get_layer(name)
    return Dispute(layer.referee(), [layer.read(t, sentence).require() for t in texts], sentence)


def for_review(layer: str) -> Filter:
    return Filter(layer=layer, stage=FOR_REVIEW)


def open_case(session: Session, row: StoredSentence, layer: str) -> Case | None:
    return Case.of(row, layer, versions_on(session, row.id, layer))


def reopen_case(session: Session, row: StoredSentence, layer: str, ids: Sequence[int]) -> Case:
    """Rebuild a case from the versions that a page was given, whatever was saved since."""
    history = versions_on(session, row.id, layer)
    finished = {r.id: r for r in history.revisions if r.state is State.DONE and not r.conflict}
    fewest = 1 if (ruling := history.ruling()) and ruling.state is State.SKIPPED else 2
    if len(set(ids)) < max(len(ids), fewest) or not finished.keys() >= set(ids):
        raise InputError("`versions` must be two or more finished annotations of this sentence")
    if any(finished[id_].tokenisation_id != row.tokenisation_id for id_ in ids):
        raise InputError("the sentence's tokens have been changed: reload the page")
    return Case(row, layer, [finished[id_] for id_ in ids])


def queue_page(session: Session, corpus: Corpus, layer: str, page: int) -> dict[int, Case]:
    """Load a page of the review queue, by sentence number. Pages count from 1."""
    query = matching(corpus, for_review(layer)).offset((page - 1) * PAGE_SIZE).limit(PAGE_SIZE)
    documents, rows = documents_of(session, corpus), session.scalars(query).all()
    return {number_of(case.row, documents): case for case in _cases(session, rows, layer)}


def adjudicate(
    session: Session,
    case: Case,
    text: str,
    person: Person,
    seconds: float | None = None,
    confirmed: bool = False,
) -> Status:
    """Write a reviewer's ruling, which supersedes the case's versions but no later ones."""
    row, corpus = case.row, case.row.document.corpus
    session.execute(select(StoredSentence.id).filter_by(id=row.id).with_for_update())
    history, author_id = versions_on(session, row.id, case.layer), person.writer_id(session)
    ruling = history.ruling()
    unseen = [r for r in history.contenders() if r not in case.versions]
    conventions = conventions_of(session, corpus, case.layer)
    notation = Notation.read(case.layer, text, case.sentence, conventions)
    if not notation.valid:
        error = next(problem for problem in notation.problems if problem.severity == "error")
        raise InputError(f"this cannot be final: {error.message}")
    # What the annotators took over from a model must still count as the model's.
    basis = next((r for r in case.versions if r.prediction_id), case.versions[0])
    entry = RevisionEntry(
        row.id,
        basis.tokenisation_id,
        author_id,
        notation,
        State.DONE,
        prediction_id=basis.prediction_id,
        reproposed=basis.reproposed or {},
        supersedes=[r.id for r in case.versions],
        ruling=ruling is not None or all(r.author_id == author_id for r in unseen),
        seconds=seconds,
    )
    if ruling and ruling not in case.versions and not confirmed:
        question = effect_of(entry, history).question()
        if question:
            raise UnconfirmedError(f"{ruling.author.name} has ruled on this sentence. {question}")
    write_annotations(session, [entry])
    labels = LabelsInUse()
    labels.add(case.layer, notation.value)
    labels.store(session, corpus)
    return versions_on(session, row.id, case.layer).status()


def merge_compatible(store: Store, corpus: Corpus, layer: str, person: Person) -> int:
    """Adjudicate each sentence whose versions are parts that fit, or differ only in names."""
    if not (get_layer(layer).typed_in_fragments or get_layer(layer).document()):
        raise InputError(f"{get_layer(layer).title} is not annotated in parts that could be merged")
    merged = 0
    for mergers in _mergers(store, corpus, layer):
        with store.writing() as session:
            for sentence_id, ids, text in mergers:
                case = open_case(session, session.get_one(StoredSentence, sentence_id), layer)
                if case and not case.ruling and [revision.id for revision in case.versions] == ids:
                    merged += adjudicate(session, case, text, person).stage is Stage.DONE
    return merged


def _mergers(
    store: Store, corpus: Corpus, layer: str
) -> Iterator[list[tuple[int, list[int], str]]]:
    """Yield the possible merges a few at a time, worked out while no lock is held."""
    queue = matching(corpus, Filter(layer=layer, stage=Stage.DISPUTED))
    with store.reading() as session:
        waiting = session.scalars(queue.with_only_columns(StoredSentence.id)).all()
    for ids in batched(waiting, _MERGERS_PER_STEP):
        with store.reading() as session:
            rows = session.scalars(queue.where(StoredSentence.id.in_(ids))).all()
            found = [
                (case.row.id, [revision.id for revision in case.versions], text)
                for case in _cases(session, rows, layer)
                if (text := case.merged()) is not None
            ]
        yield found


def _cases(session: Session, rows: Sequence[StoredSentence], layer: str) -> list[Case]:
    histories = load_versions(session, [row.id for row in rows], [layer])
    return [case for row in rows if (case := Case.of(row, layer, histories[row.id, layer]))]
