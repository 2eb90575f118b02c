"""A sentence that the corpus has finished once is offered the same annotation again."""

from dataclasses import dataclass

from sqlalchemy import Select, Text, cast, func, select
from sqlalchemy.orm import Session, aliased

from annotator.corpus.listing import documents_of, number_of
from annotator.store.tables import Document, Revision, Standing, State, StoredSentence, Tokenisation
from annotator.store.versions import Stage, load_versions
from annotator.workbench.sight import Sight

_MOST_CONSIDERED = 200


@dataclass(frozen=True)
class Twin:
    """`number` is its place in the corpus, and `text` its final annotation."""

    sentence_id: int
    number: int
    author: str
    text: str


def finished_twins(
    session: Session, row: StoredSentence, sight: Sight | None = None
) -> dict[str, Twin]:
    """For each layer, the last to be finished of the sentences with the same text and tokens.

    In a batch, it is not one that someone else has finished since the cut.
    """
    corpus = row.document.corpus
    latest = {layer: sentence_id for sentence_id, layer in session.execute(_finished_like(row))}
    if not latest:
        return {}
    versions = load_versions(session, set(latest.values()), corpus.layers)
    twins, documents = {}, documents_of(session, corpus)
    for layer, sentence_id in latest.items():
        final = versions[sentence_id, layer].final()
        if final and (sight is None or sight.admits(final)):
            number = number_of(session.get_one(StoredSentence, sentence_id), documents)
            twins[layer] = Twin(sentence_id, number, final.author.name, final.text)
    return twins


def _finished_like(row: StoredSentence) -> Select[int, str]:
    """Sentences and layers, in the order in which they were finished."""
    own = aliased(Tokenisation)
    tokens = select(cast(own.tokens, Text)).where(own.id == row.tokenisation_id).scalar_subquery()
    alike = (
        select(Standing.sentence_id, Standing.layer)
        .join(StoredSentence)
        .join(Document)
        .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
        .where(Tokenisation.text == row.tokenisation.text, StoredSentence.id != row.id)
        .where(cast(Tokenisation.tokens, Text) == tokens)
        .where(Document.corpus_id + 0 == row.document.corpus_id)  # `+ 0`: search by text
        .where(Document.visible, StoredSentence.position.is_not(None), Standing.stage == Stage.DONE)
        .order_by(StoredSentence.id.desc())
        .limit(_MOST_CONSIDERED)
        .subquery()
    )
    finished = select(func.max(Revision.id)).filter_by(
        sentence_id=alike.c.sentence_id, layer=alike.c.layer, state=State.DONE
    )
    finished = finished.where(~Revision.conflict, ~Revision.undone)
    return select(alike.c.sentence_id, alike.c.layer).order_by(finished.scalar_subquery())
