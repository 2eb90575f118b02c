"""Changing a stored sentence's tokens or its bounds. Every layer follows."""

from collections.abc import Iterator, Sequence

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from annotator.corpus.carrying import Carrier
from annotator.store.label_sets import conventions_of, layers_of
from annotator.store.sentences import pack_fields, pack_sentence, pack_tokenisation, unpack_sentence
from annotator.store.slots import batches_with, copy_slots, settle
from annotator.store.tables import Comment, ParseRequest, StoredSentence
from annotator.store.versions import load_versions
from parser_backend import retokenising
from parser_backend.layers import get_layer
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence


def change_tokens(session: Session, row: StoredSentence, change: Retokenisation) -> None:
    if change.new != change.old:
        _carry(session, row, [(row, change)])


def split_sentence(session: Session, row: StoredSentence, token: int) -> StoredSentence:
    """Returns the second half."""
    first, second = retokenising.split_sentence(unpack_sentence(row), token)
    _shift_following(session, row, by=1)
    new_row = pack_sentence(second.new, row.document_id, (row.position or 0) + 1, key=row.key)
    session.add(new_row)
    session.flush()
    new_row.key = f"{row.key}-{new_row.id}"
    copy_slots(session, row.id, new_row.id)
    _carry(session, row, [(row, first), (new_row, second)])
    return new_row


def join_with_next(session: Session, row: StoredSentence) -> None:
    following = session.scalar(
        select(StoredSentence).filter_by(
            document_id=row.document_id, position=(row.position or 0) + 1
        )
    )
    if following is None:
        raise InputError("this is the last sentence of its document")
    first, second = unpack_sentence(row), unpack_sentence(following)
    joined = retokenising.join_sentences(first, second)
    versions = load_versions(session, [row.id, following.id])
    _take_tokens(session, row, joined)
    row.flagged |= following.flagged
    for carrier in _carriers(session, row, joined):
        name = carrier.layer.name
        carrier.join([(versions[row.id, name], first), (versions[following.id, name], second)])
    _shift_following(session, following, by=-1)
    following.position, following.joined_to_id = None, row.id
    earlier_joins = update(StoredSentence).filter_by(joined_to_id=following.id)
    session.execute(earlier_joins.values(joined_to_id=row.id))
    session.execute(update(Comment).filter_by(sentence_id=following.id).values(sentence_id=row.id))
    session.execute(delete(ParseRequest).filter_by(sentence_id=following.id))
    for batch in batches_with(session, following.id):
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
