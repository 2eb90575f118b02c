"""Whether a corpus has enough new work for a training to be worth offering."""

from collections.abc import Mapping

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.store.models import Training, TrainingStatus
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence

ENOUGH_SENTENCES = 50
"""As many as first make a clear difference in a language that the model has not learned."""
_ENOUGH_GROWTH = 1 / 3


def worth_learning(session: Session, corpus: Corpus, finished: Mapping[str, int]) -> dict[str, int]:
    """Count by layer the sentences finished since its last training, where they are enough.

    `finished` counts all of each layer's. The larger a corpus, the more new work it takes.
    """
    large = {layer: count for layer, count in finished.items() if count >= ENOUGH_SENTENCES}
    if not large:
        return {}
    runs = session.scalars(select(Training).filter_by(corpus_id=corpus.id)).all()
    if any(run.status is TrainingStatus.ACTIVE for run in runs):
        return {}
    found = {}
    for layer, count in large.items():
        new = count
        if starts := [run.started_at for run in runs if layer in run.plan["layers"]]:
            since = (
                select(func.count(Revision.sentence_id.distinct()))
                .join(StoredSentence, StoredSentence.id == Revision.sentence_id)
                .join(Document)
                .where(Document.corpus_id == corpus.id, Document.visible, Revision.layer == layer)
                .where(Revision.state == State.DONE, Revision.created_at > max(starts))
            )
            new = min(count, session.scalar(since) or 0)
        if new >= max(ENOUGH_SENTENCES, _ENOUGH_GROWTH * count):
            found[layer] = new
    return found
