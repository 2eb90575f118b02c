"""Sentences to rows and back."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Select, select

from annotator.store.tables import Document, StoredSentence, Tokenisation
from parser_backend.sentence import Field, Sentence, Token


def pack_tokens(tokens: Iterable[Token]) -> list[Any]:
    return [token if token.parts else token[:3] for token in tokens]


def unpack_tokens(rows: Iterable[Any]) -> tuple[Token, ...]:
    return tuple(Token(form, start, end, *map(tuple, parts)) for form, start, end, *parts in rows)


def pack_fields(fields: Iterable[Field]) -> list[Any]:
    return [list(field if field.written else field[:2]) for field in fields]


def unpack_fields(rows: Iterable[Any]) -> tuple[Field, ...]:
    return tuple(Field(*row) for row in rows)


def pack_tokenisation(sentence: Sentence, document_id: int) -> Tokenisation:
    tokens = pack_tokens(sentence.tokens)
    return Tokenisation(document_id=document_id, text=sentence.text, tokens=tokens)


def unpack_tokenisation(row: Tokenisation) -> Sentence:
    return Sentence(row.text, unpack_tokens(row.tokens))


def pack_sentence(sentence: Sentence, document_id: int, position: int, key: str) -> StoredSentence:
    """`key` serves if the sentence has no id of its own."""
    return StoredSentence(
        document_id=document_id,
        position=position,
        key=key if sentence.id is None else sentence.id,
        key_given=sentence.id is not None,
        tokenisation=pack_tokenisation(sentence, document_id),
        fields=pack_fields(sentence.metadata),
        origin=sentence.origin,
    )


def unpack_sentence(row: StoredSentence) -> Sentence:
    return Sentence(
        row.tokenisation.text,
        unpack_tokens(row.tokenisation.tokens),
        row.key if row.key_given else None,
        unpack_fields(row.fields),
        row.origin,
    )


def sentences_of(corpus_id: int) -> Select[StoredSentence]:
    """The sentences that a corpus shows, in order."""
    return (
        select(StoredSentence)
        .join(Document)
        .where(Document.corpus_id == corpus_id, Document.visible)
        .where(StoredSentence.position.is_not(None))
        .order_by(Document.id, StoredSentence.position)
    )
