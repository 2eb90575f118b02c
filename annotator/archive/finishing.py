"""Once an archive's rows are in: what is derived from them, or differs on this install."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session, joinedload

from annotator.archive.checking import check_readable
from annotator.archive.reading import Archive
from annotator.archive.rows import located
from annotator.store.authors import ANNOTATORS
from annotator.store.batches import Batch
from annotator.store.doubt import refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.rulings import unmarked_ruling
from annotator.store.standings import put_statuses
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from annotator.store.turns import Turns
from annotator.store.versions import Versions, load_versions


def derive(turns: Turns, archive: Archive, ids: Mapping[str, Sequence[int]]) -> Iterator[int]:
    """Standings and sizes. Yields the number of sentences in each batch."""
    for batch in turns.batches(ids["sentences"]):
        with turns.store.reading() as session:
            corpus = session.get_one(Corpus, ids["corpora"][0])
            own = select(Revision).where(Revision.sentence_id.in_(batch))
            revisions = session.scalars(own.options(joinedload(Revision.tokenisation))).all()
            for revision in revisions:
                with located(archive, "revisions", bisect_left(ids["revisions"], revision.id) + 1):
                    check_readable(revision)
            versions = load_versions(session, batch)
            rulings = _mark_rulings(versions.values()) if archive.manifest.version < 2 else []
            statuses = {key: history.status() for key, history in versions.items()}
        with turns.writing(staged=True) as session:
            session.execute(update(Revision).where(Revision.id.in_(rulings)).values(ruling=True))
            put_statuses(session, statuses)
            sentences = select(StoredSentence).where(StoredSentence.id.in_(batch))
            for layer in {r.layer for r in revisions if r.state is State.PREDICTED}:
                refresh_doubts(session, sentences, layer, chosen_model(corpus, layer))
        yield len(batch)
    for batch in turns.batches(ids["documents"]):
        counts = select(StoredSentence.document_id, func.count(StoredSentence.position))
        counts = counts.where(StoredSentence.document_id.in_(batch))
        with turns.store.reading() as session:
            sizes = session.execute(counts.group_by(StoredSentence.document_id)).all()
        with turns.writing(staged=True) as session:
            for id_, size in sizes:
                session.execute(update(Document).filter_by(id=id_).values(size=size))


def _mark_rulings(histories: Iterable[Versions]) -> list[int]:
    found = filter(None, map(unmarked_ruling, histories))
    rulings = [ruling for ruling in found if ruling.author.kind in ANNOTATORS]
    for ruling in rulings:
        ruling.ruling = True
    return [ruling.id for ruling in rulings]


def free_batches(session: Session, corpus: Corpus) -> int:
    """The unfinished ones, whose holders cannot log in here. Returns how many."""
    held = select(Batch).filter_by(corpus_id=corpus.id, finished_at=None).where(Batch.holder.has())
    batches = session.scalars(held).all()
    for batch in batches:
        batch.holder_id = None
    return len(batches)
