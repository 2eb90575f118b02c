"""Changing a stored sentence's tokens or its bounds, and undoing that. Every layer follows."""

from collections.abc import Iterator, Sequence

from sqlalchemy import delete, or_, select, update
from sqlalchemy.orm import Session

from annotator.corpus.carrying import Carrier
from annotator.counting import count_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.label_sets import conventions_of, layers_of
from annotator.store.releases import SentenceSplit
from annotator.store.sentences import (
    pack_fields,
    pack_sentence,
    pack_tokenisation,
    unpack_fields,
    unpack_sentence,
)
from annotator.store.slots import batches_with, copy_slots, settle
from annotator.store.tables import (
    Comment,
    Document,
    ParseRequest,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from annotator.store.token_changes import TokenChange
from annotator.store.versions import load_versions
from annotator.store.writing import undo_revisions
from parser_backend import retokenising
from parser_backend.layers import get_layer
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Field, Sentence


def lock_sentence(session: Session, row: StoredSentence) -> None:
    """Changes of bounds shift their neighbours, so those of one document take turns."""
    session.get_one(Document, row.document_id, with_for_update={"key_share": True})
    session.refresh(row.document)
    session.execute(select(StoredSentence.id).filter_by(id=row.id).with_for_update())
    session.refresh(row)


def next_sentence(session: Session, row: StoredSentence) -> StoredSentence:
    after = {"document_id": row.document_id, "position": (row.position or 0) + 1}
    following = session.scalar(select(StoredSentence).filter_by(**after))
    if following is None:
        raise InputError("this is the last sentence of its document")
    session.execute(select(StoredSentence.id).filter_by(id=following.id).with_for_update())
    return following


def change_tokens(session: Session, row: StoredSentence, change: Retokenisation) -> None:
    if change.new != change.old:
        record = _begin(row)
        _carry(session, row, [(row, change)])
        _finish(session, row, record)


def split_sentence(session: Session, row: StoredSentence, token: int) -> StoredSentence:
    """Returns the second half."""
    first, second = retokenising.split_sentence(unpack_sentence(row), token)
    record = _begin(row)
    _shift_following(session, row, by=1)
    new_row = pack_sentence(second.new, row.document_id, (row.position or 0) + 1, key=row.key)
    session.add(new_row)
    session.flush()
    new_row.key = f"{row.key}-{new_row.id}"
    copy_slots(session, row.id, new_row.id)
    if chosen := session.get(SentenceSplit, row.id):
        session.add(SentenceSplit(sentence_id=new_row.id, split=chosen.split))
    _carry(session, row, [(row, first), (new_row, second)])
    record.other_id, record.other_tokenisation_id = new_row.id, new_row.tokenisation_id
    _finish(session, row, record)
    return new_row


def join_with_next(session: Session, row: StoredSentence) -> None:
    following, record = next_sentence(session, row), _begin(row)
    first, second = unpack_sentence(row), unpack_sentence(following)
    joined = retokenising.join_sentences(first, second)
    versions = load_versions(session, [row.id, following.id])
    _take_tokens(session, row, joined)
    row.flagged |= following.flagged
    for carrier in _carriers(session, row, joined):
        name = carrier.layer.name
        carrier.join([(versions[row.id, name], first), (versions[following.id, name], second)])
    record.joined = True
    record.other_id, record.other_tokenisation_id = following.id, following.tokenisation_id
    record.moved_comments, record.moved_sentences = _absorb(session, row, following)
    _finish(session, row, record)


def last_change(session: Session, row: StoredSentence) -> TokenChange | None:
    """The change that gave the sentence its tokens, whichever half of a split it is."""
    tokens = row.tokenisation_id
    as_first = (TokenChange.sentence_id == row.id) & (TokenChange.after_id == tokens)
    as_second = (TokenChange.other_id == row.id) & (TokenChange.other_tokenisation_id == tokens)
    found = select(TokenChange).where(or_(as_first, as_second & ~TokenChange.joined))
    return session.scalar(found.order_by(TokenChange.id.desc()).limit(1))


def undo_change(session: Session, change: TokenChange, confirmed: bool) -> list[StoredSentence]:
    """The old tokens and the work on them are in force again. Returns the sentences."""
    row = session.get_one(StoredSentence, change.sentence_id)
    other = session.get(StoredSentence, change.other_id) if change.other_id else None
    for each in filter(None, (row, other)):
        lock_sentence(session, each)
    if not _is_last(change, row, other):
        raise InputError("the other half has been changed since it was split off: undo that first")
    made = _made_by(session, change)
    _check_later_work([r for r in made if r.id not in (change.carried or ())], confirmed)
    fields = _restored_fields(change, row, None if change.joined else other)
    row.tokenisation, row.fields = session.get_one(Tokenisation, change.before_id), fields
    row.flagged &= not change.set_flag
    if other and change.joined:
        _release(session, row, other, change)
    elif other:
        _absorb(session, row, other)
    undo_revisions(session, [revision.id for revision in made])
    session.delete(change)
    return [row, other] if other and change.joined else [row]


def _begin(row: StoredSentence) -> TokenChange:
    return TokenChange(
        sentence_id=row.id,
        before_id=row.tokenisation_id,
        fields_before=row.fields,
        joined=False,
        set_flag=not row.flagged,
    )


def _finish(session: Session, row: StoredSentence, record: TokenChange) -> None:
    record.after_id, record.fields_after = row.tokenisation_id, row.fields
    record.set_flag &= row.flagged
    record.carried = [revision.id for revision in _made_by(session, record)] or None
    session.add(record)
    session.flush()


def _made_by(session: Session, change: TokenChange) -> Sequence[Revision]:
    """The revisions for the tokens that it made."""
    tokens = [change.after_id, *([] if change.joined else [change.other_tokenisation_id])]
    made = select(Revision).where(Revision.tokenisation_id.in_(tokens), ~Revision.undone)
    return session.scalars(made.order_by(Revision.id)).all()


def _is_last(change: TokenChange, row: StoredSentence, other: StoredSentence | None) -> bool:
    shown = {change.after_id: row}
    if other and change.other_tokenisation_id and not change.joined:
        shown[change.other_tokenisation_id] = other
    return all(r.position is not None and r.tokenisation_id == id_ for id_, r in shown.items())


def _check_later_work(later: Sequence[Revision], confirmed: bool) -> None:
    work = [r for r in later if r.state is not State.PREDICTED and not r.conflict]
    if any(revision.state is not State.DRAFT for revision in work):
        raise InputError(
            "work has been finished or skipped with these tokens, and an undo would drop it:"
            " change the tokens back instead, which carries it over"
        )
    if work and not confirmed:
        drafts = count_of(len({(r.sentence_id, r.layer, r.author_id) for r in work}), "draft")
        raise UnconfirmedError(f"This sets aside {drafts} saved since. History keeps every one.")


def _restored_fields(
    change: TokenChange, row: StoredSentence, half: StoredSentence | None
) -> list[list[object]]:
    """The metadata from before the change, with what people have made of it since."""
    before, after, present = map(
        unpack_fields, (change.fields_before, change.fields_after, row.fields)
    )
    fields: list[Field] = list(before if present == after else present)
    if present != after:
        old = {field.key: field for field in before}
        own = [field for field in after if field not in before]
        fields = [old[f.key] if f in own else f for f in present if f not in own or f.key in old]
    keys = {field.key for field in fields}
    added = [f for f in unpack_fields(half.fields) if f.key not in keys] if half else []
    return pack_fields([*fields, *added])


def _absorb(
    session: Session, row: StoredSentence, other: StoredSentence
) -> tuple[list[int] | None, list[int] | None]:
    """`other` stays only as part of the history. Returns the comments and sentences it hands on."""
    _shift_following(session, other, by=-1)
    other.position, other.joined_to_id = None, row.id
    comments = update(Comment).filter_by(sentence_id=other.id).values(sentence_id=row.id)
    joins = update(StoredSentence).filter_by(joined_to_id=other.id).values(joined_to_id=row.id)
    moved_comments = sorted(session.scalars(comments.returning(Comment.id)))
    moved_sentences = sorted(session.scalars(joins.returning(StoredSentence.id)))
    session.execute(delete(ParseRequest).filter_by(sentence_id=other.id))
    for batch in batches_with(session, other.id):
        settle(session, batch)
    return moved_comments or None, moved_sentences or None


def _release(
    session: Session, row: StoredSentence, other: StoredSentence, change: TokenChange
) -> None:
    _shift_following(session, row, by=1)
    other.position, other.joined_to_id = (row.position or 0) + 1, None
    comments = update(Comment).where(Comment.id.in_(change.moved_comments or ()))
    joins = update(StoredSentence).where(StoredSentence.id.in_(change.moved_sentences or ()))
    session.execute(comments.values(sentence_id=other.id))
    session.execute(joins.values(joined_to_id=other.id))
    for batch in batches_with(session, other.id):
        settle(session, batch)


def _carry(
    session: Session, row: StoredSentence, heirs: Sequence[tuple[StoredSentence, Retokenisation]]
) -> None:
    versions = load_versions(session, [row.id])
    for heir, change in heirs:
        if heir is row:
            _take_tokens(session, row, change.new)
        for carrier in _carriers(session, heir, change.new):
            carrier.carry(versions[row.id, carrier.layer.name], change)


def _carriers(session: Session, row: StoredSentence, sentence: Sentence) -> Iterator[Carrier]:
    for name in layers_of(session, row.document.corpus):
        conventions = conventions_of(session, row.document.corpus, name)
        yield Carrier(session, get_layer(name), conventions, row, sentence)


def _take_tokens(session: Session, row: StoredSentence, sentence: Sentence) -> None:
    if excess := excess_of_sentence(sentence):
        raise InputError(f"{excess} after that change")
    row.tokenisation = pack_tokenisation(sentence, row.document_id)
    row.fields = pack_fields(sentence.metadata)
    session.flush()


def _shift_following(session: Session, row: StoredSentence, by: int) -> None:
    session.execute(
        update(StoredSentence)
        .where(StoredSentence.document_id == row.document_id)
        .where(StoredSentence.position > row.position)
        .values(position=StoredSentence.position + by)
    )
    row.document.size += by
