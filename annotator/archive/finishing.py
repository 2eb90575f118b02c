"""Once an archive's rows are in: what is derived from them, or differs on this install."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session, joinedload

from annotator.archive.checking import check_readable
from annotator.archive.reading import Archive
from annotator.archive.rows import located
from annotator.batching import batched
from annotator.store.batches import Batch
from annotator.store.doubt import refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.standings import put_statuses
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from annotator.store.versions import load_versions


def derive(
    session: Session, archive: Archive, corpus: Corpus, ids: Mapping[str, Sequence[int]]
) -> Iterator[int]:
    """Standings and sizes. Yields the number of sentences in each batch."""
    for batch in batched(ids["sentences"]):
        own = select(Revision).where(Revision.sentence_id.in_(batch))
        revisions = session.scalars(own.options(joinedload(Revision.tokenisation))).all()
        for revision in revisions:
            with located(archive, "revisions", bisect_left(ids["revisions"], revision.id) + 1):
                check_readable(revision)
        versions = load_versions(session, batch)
        put_statuses(session, {key: history.status() for key, history in versions.items()})
        sentences = select(StoredSentence).where(StoredSentence.id.in_(batch))
        for layer in {r.layer for r in revisions if r.state is State.PREDICTED}:
            refresh_doubts(session, sentences, layer, chosen_model(corpus, layer))
        yield len(batch)
    size = select(func.count(StoredSentence.position)).filter_by(document_id=Document.id)
    derived = {"size": size.scalar_subquery(), "visible": Document.binned_at.is_(None)}
    session.execute(update(Document).filter_by(corpus_id=corpus.id).values(derived))


def free_batches(session: Session, corpus: Corpus) -> int:
    """The unfinished ones, whose holders cannot log in here. Returns how many."""
    held = select(Batch).filter_by(corpus_id=corpus.id, finished_at=None).where(Batch.holder.has())
    batches = session.scalars(held).all()
    for batch in batches:
        batch.holder_id = None
    return len(batches)
