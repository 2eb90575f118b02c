"""Removing from a corpus a model that is known only by its predictions."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.models.preannotation import request_parses
from annotator.plurals import count_of
from annotator.store.authors import find_author
from annotator.store.confirmation import UnconfirmedError
from annotator.store.models import find_model
from annotator.store.revisions import undo_revisions
from annotator.store.sentences import sentences_of
from annotator.store.status_cache import refresh_doubts
from annotator.store.tables import AuthorKind, Corpus, Document, Revision, State, StoredSentence
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


def remove_imported_model(
    session: Session, corpus: Corpus, parser: Parser, name: str, confirmed: bool = False
) -> str:
    """Take a model's predictions out of force, and return a report.

    They stay in the history, since people's work may have started from them.
    """
    parser = parser.for_language(corpus.language)
    if name == parser.name or find_model(session, name):
        raise InputError(f"`{name}` runs here, and would only predict the sentences again")
    author = find_author(session, name, AuthorKind.MODEL)
    own = select(StoredSentence.id).join(Document).filter_by(corpus_id=corpus.id)
    predictions = select(Revision.id).filter_by(
        author_id=author.id if author else 0, state=State.PREDICTED, undone=False
    )
    ids = session.scalars(predictions.where(Revision.sentence_id.in_(own))).all()
    if not ids:
        raise InputError(f"this corpus has no predictions by `{name}`")
    counted = count_of(len(ids), "prediction")
    if not confirmed:
        raise UnconfirmedError(
            f"This removes {name} and its {counted} from the corpus. Drafts and finished work stay"
            " as they are, also where they started from it."
        )
    served = [layer for layer, model in corpus.models.items() if model == name]
    corpus.models = {layer: model for layer, model in corpus.models.items() if model != name}
    corpus.compared = [model for model in corpus.compared if model != name]
    undo_revisions(session, ids)
    for layer in served:
        refresh_doubts(session, sentences_of(corpus.id), layer, parser.name)
    if served:
        request_parses(session, corpus, parser)
    return f"Removed {name} and its {counted}."
