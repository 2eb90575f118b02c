"""The documents within an imported file. Each begins at a sentence whose metadata has `newdoc`."""

from sqlalchemy import ColumnElement, String, cast, select
from sqlalchemy.orm import Session

from annotator.store.tables import StoredSentence
from parser_backend.documents import NEW_DOCUMENT


def positions_of_document(session: Session, row: StoredSentence) -> range:
    """The positions, in the row's file, of the sentences of its document."""
    position, here = StoredSentence.position, row.position or 0
    starts = select(position).filter_by(document_id=row.document_id).where(_starts_one()).limit(1)
    start = session.scalar(starts.where(position <= here).order_by(position.desc()))
    stop = session.scalar(starts.where(position > here).order_by(position))
    return range(start or 0, stop or row.document.size)


def _starts_one() -> ColumnElement[bool]:
    return cast(StoredSentence.fields, String).like(f'%["{NEW_DOCUMENT}%')
