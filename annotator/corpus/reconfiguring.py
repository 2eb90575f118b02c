"""Changing a corpus's settings, and bringing its predictions into line with them."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.preannotation import cancel_parses, request_parses
from annotator.store.authors import find_author
from annotator.store.doubt import refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.standings import put_statuses
from annotator.store.tables import AuthorKind, Corpus, Document, Revision, State, StoredSentence
from annotator.store.versions import Versions, load_versions
from parser_backend.pipeline import Parser


@contextmanager
def reconfiguring(session: Session, corpus: Corpus, parser: Parser) -> Iterator[None]:
    """The settings are changed within it."""
    language, *others = corpus.language, corpus.layers, corpus.options
    yield
    if [corpus.language, corpus.layers, corpus.options] == [language, *others]:
        return
    cancel_parses(session, corpus)
    if parser.applies_to(language) and not parser.applies_to(corpus.language):
        _withdraw_predictions(session, corpus, parser.name)
    request_parses(session, corpus, parser)


def _withdraw_predictions(session: Session, corpus: Corpus, model: str) -> None:
    """Those that somebody started from stay, as part of their work's history."""
    if (author := find_author(session, model, AuthorKind.MODEL)) is None:
        return
    own = select(StoredSentence.id).join(Document).filter_by(corpus_id=corpus.id)
    for ids in batched(session.scalars(own.order_by(StoredSentence.id)).all()):
        sentences = select(StoredSentence).where(StoredSentence.id.in_(ids))
        session.execute(sentences.with_only_columns(StoredSentence.id).with_for_update())
        withdrawn, statuses = set(), {}
        for key, versions in load_versions(session, ids).items():
            work = [r for r in versions.history() if r.state is not State.PREDICTED]
            used = {id_ for r in work for id_ in (r.parent_id, r.prediction_id)}
            withdrawn |= {r.id for r in versions.revisions if r.author_id == author.id} - used
            statuses[key] = Versions(
                [r for r in versions.revisions if r.id not in withdrawn]
            ).status()
        session.execute(delete(Revision).where(Revision.id.in_(withdrawn)))
        put_statuses(session, statuses)
        for layer in {layer for _, layer in statuses}:
            refresh_doubts(session, sentences, layer, chosen_model(corpus, layer))
