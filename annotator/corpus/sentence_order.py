"""The order of a file's sentences, when an import adds, removes or moves some."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from sqlalchemy import delete, or_, select, update
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.store.batches import Batch, BatchItem, update_finished
from annotator.store.documents import index_documents
from annotator.store.tables import (
    Document,
    ParseRequest,
    Revision,
    StoredSentence,
    Tokenisation,
    now,
)
from annotator.store.undo_records import Import


def sentence_order(session: Session, document_id: int, *, lock: bool = False) -> list[int]:
    query = select(StoredSentence.id).filter_by(document_id=document_id)
    query = query.where(StoredSentence.position.is_not(None)).order_by(StoredSentence.position)
    return list(session.scalars(query.with_for_update() if lock else query))


def arranged(wanted: Iterable[int], current: Sequence[int]) -> list[int]:
    """Order ids as `wanted`, with each other id after the one that it follows now.

    >>> arranged([3, 9, 1], [0, 1, 2, 3, 4])
    [0, 3, 4, 9, 1, 2]
    """
    places: dict[int | None, list[int] | None] = dict.fromkeys([None, *wanted])
    leader = None
    for id_ in current:
        if id_ in places:
            leader = id_
        elif followers := places[leader]:
            followers.append(id_)
        else:
            places[leader] = [id_]
    return [id_ for key, rest in places.items() for id_ in (key, *(rest or ())) if id_ is not None]


def put_in_order(session: Session, document: Document, ids: Sequence[int]) -> None:
    """Make these the file's sentences, in this order, moving any from other files."""
    placed = select(StoredSentence.id, StoredSentence.position).filter_by(document_id=document.id)
    positions = {id_: place for id_, place in session.execute(placed) if place is not None}
    shifted, entering = defaultdict(list), []
    for position, id_ in enumerate(ids):
        if id_ not in positions:
            entering.append({"id": id_, "document_id": document.id, "position": position})
        elif position != positions[id_]:
            shifted[position - positions[id_]].append(id_)
    for shift, moved in shifted.items():
        for batch in batched(moved):
            rows = update(StoredSentence).where(StoredSentence.id.in_(batch))
            session.connection().execute(rows.values(position=StoredSentence.position + shift))
    for each in batched(entering):
        session.execute(update(StoredSentence), each)
        _bring_along(session, document, [row["id"] for row in each])
    document.size = len(ids)
    moved_from = (n for n, id_ in enumerate(ids) if positions.get(id_) != n)
    index_documents(session, document.id, next(moved_from, len(ids)))


def rearrange(
    session: Session,
    record: Import,
    order: Sequence[int],
    added: Sequence[int],
    removed: Collection[int],
) -> None:
    """Give an import's file this order, bin the `removed`, and note how to undo that."""
    document = record.document
    current = sentence_order(session, document.id, lock=True)
    if removed:
        ids = [id_ for id_ in current if id_ in removed]
        name = f"Removed from {document.name}"
        record.removed_to_id = move_to_bin(session, document, ids, name).id
    kept = [id_ for id_ in order if id_ not in removed]
    if kept != current:
        record.earlier_order, record.added_ids = current, list(added) or None
        put_in_order(session, document, kept)


def move_to_bin(session: Session, origin: Document, ids: Sequence[int], name: str) -> Document:
    """Move sentences to a new file in the bin. The caller reorders the rest of `origin`."""
    document = Document(
        corpus_id=origin.corpus_id, name=name, format=origin.format, digest="", binned_at=now()
    )
    document.file_name = origin.file_name or origin.name
    session.add(document)
    session.flush()
    put_in_order(session, document, ids)
    for batch in batched(ids):
        session.execute(delete(ParseRequest).where(ParseRequest.sentence_id.in_(batch)))
    return document


def _bring_along(session: Session, document: Document, ids: Collection[int]) -> None:
    """Move the sentences' tokens and joined halves too, or they would go with the old file."""
    joined = update(StoredSentence).where(StoredSentence.joined_to_id.in_(ids))
    session.connection().execute(joined.values(document_id=document.id))
    own = or_(StoredSentence.id.in_(ids), StoredSentence.joined_to_id.in_(ids))
    current = select(StoredSentence.tokenisation_id).where(own)
    earlier = select(Revision.tokenisation_id).join(StoredSentence).where(own)
    tokens = update(Tokenisation).where(Tokenisation.id.in_(current.union(earlier)))
    session.connection().execute(tokens.values(document_id=document.id))
    having = select(BatchItem.batch_id).where(BatchItem.sentence_id.in_(ids))
    for batch in session.scalars(select(Batch).where(Batch.id.in_(having))).all():
        update_finished(session, batch)
