"""A sentence that the corpus has finished once is offered the same annotation again."""

from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of, number_of
from annotator.store.tables import Document, Standing, StoredSentence, Tokenisation
from annotator.store.versions import Stage, load_versions

_MOST_CONSIDERED = 200


@dataclass(frozen=True)
class Twin:
    """`number` is its place in the corpus, and `text` its final annotation."""

    sentence_id: int
    number: int
    author: str
    text: str


def finished_twins(session: Session, row: StoredSentence) -> dict[str, Twin]:
    """For each layer, the last to be finished of the sentences with the same text and tokens."""
    corpus = row.document.corpus
    alike = session.execute(
        select(StoredSentence, Standing.layer)
        .join(Standing)
        .join(Document)
        .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
        .where(Tokenisation.text == row.tokenisation.text, StoredSentence.id != row.id)
        .where(Document.corpus_id + 0 == corpus.id, Document.visible)  # `+ 0`: search by text
        .where(StoredSentence.position.is_not(None), Standing.stage == Stage.DONE)
        .order_by(StoredSentence.id.desc())
        .limit(_MOST_CONSIDERED)
    )
    done = [pair for pair in alike if pair[0].tokenisation.tokens == row.tokenisation.tokens]
    if not done:
        return {}
    versions = load_versions(session, {twin.id for twin, _ in done}, corpus.layers)
    finals = [(final, twin) for twin, layer in done if (final := versions[twin.id, layer].final())]
    documents = documents_of(session, corpus)
    return {
        final.layer: Twin(twin.id, number_of(twin, documents), final.author.name, final.text)
        for final, twin in sorted(finals, key=lambda pair: pair[0].id)
    }
