"""Sentences to rows and back."""

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from itertools import count, starmap
from typing import Any, NamedTuple, Self

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from annotator.store.documents import finder_at, note_change
from annotator.store.sql import EitherDatabase, insert_rows
from annotator.store.tables import Document, StoredSentence, Tokenisation
from parser_backend.documents import starts_paragraph
from parser_backend.sentence import Field, Sentence, Token

IN_ITS_DOCUMENT = EitherDatabase(
    Document.id == StoredSentence.document_id + 0, Document.id == StoredSentence.document_id
)
"""For a query that starts from the sentences' ids. `+ 0` keeps SQLite from starting at the
documents. It would spoil PostgreSQL's estimates."""


class PackedSentence(NamedTuple):
    """A sentence as plain values, which are quick to set aside on disk and to insert."""

    id: str | None
    text: str
    tokens: list[Any]
    fields: list[Any]
    origin: str
    digest: str

    @classmethod
    def of(cls, sentence: Sentence) -> Self:
        tokens, fields = pack_tokens(sentence.tokens), pack_fields(sentence.metadata)
        return cls(sentence.id, sentence.text, tokens, fields, sentence.origin, digest_of(sentence))

    def unpacked(self) -> Sentence:
        tokens, fields = unpack_tokens(self.tokens), unpack_fields(self.fields)
        return Sentence(self.text, tokens, self.id, fields, self.origin)


def digest_of(sentence: Sentence) -> str:
    """Hash a sentence's text and tokens. The digest is stored, so this must not change."""
    spelled = ["\t".join((t.form, *t.parts)) if t.parts else t.form for t in sentence.tokens]
    content = "\n".join([sentence.text, *spelled]).encode(errors="replace")
    return blake2b(content, digest_size=8).hexdigest()


def pack_tokens(tokens: Iterable[Token]) -> list[Any]:
    return [token if token.parts else token[:3] for token in tokens]


def unpack_tokens(rows: Iterable[Any]) -> tuple[Token, ...]:
    return tuple(
        [Token(*row) if len(row) == 3 else Token._make([*row[:3], tuple(row[3])]) for row in rows]
    )


def pack_fields(fields: Iterable[Field]) -> list[Any]:
    return [list(field if field.written else field[:2]) for field in fields]


def unpack_fields(rows: Iterable[Any]) -> tuple[Field, ...]:
    return tuple(starmap(Field, rows))


def pack_tokenisation(sentence: Sentence, document_id: int) -> Tokenisation:
    tokens = pack_tokens(sentence.tokens)
    return Tokenisation(document_id=document_id, text=sentence.text, tokens=tokens)


def unpack_tokenisation(row: Tokenisation) -> Sentence:
    return Sentence(row.text, unpack_tokens(row.tokens))


def pack_sentence(sentence: Sentence, document_id: int, position: int, key: str) -> StoredSentence:
    """Make a sentence's row. `key` serves if the sentence has no id of its own."""
    return StoredSentence(
        document_id=document_id,
        position=position,
        key=key if sentence.id is None else sentence.id,
        key_given=sentence.id is not None,
        fields=pack_fields(sentence.metadata),
        origin=sentence.origin,
        tokenisation=pack_tokenisation(sentence, document_id),
    )


def insert_sentences(
    session: Session,
    sentences: Sequence[PackedSentence],
    document_id: int,
    start: int,
    key_prefix: str,
    stages: Sequence[str],
) -> list[tuple[int, int]]:
    """Add them to a hidden file from position `start`. Gives each one's id and its tokens'.

    `stages` are those that their annotations will give them, which saves writing each row twice.
    """
    rows = [{"document_id": document_id, "text": s.text, "tokens": s.tokens} for s in sentences]
    tokenisation_ids = _insert(session, Tokenisation, rows)
    finder = finder_at(session, document_id, start)
    rows = [
        {
            "document_id": document_id,
            "position": position,
            "key": f"{key_prefix}-{position + 1}" if sentence.id is None else sentence.id,
            "key_given": sentence.id is not None,
            "fields": sentence.fields,
            "origin": sentence.origin,
            "imported_digest": sentence.digest,
            "tokenisation_id": id_,
            "stages": packed,
            "begins": finder.begun_by(sentence.fields),
        }
        for position, sentence, id_, packed in zip(
            count(start), sentences, tokenisation_ids, stages
        )
    ]
    if begun := sum(row["begins"] is not None for row in rows):
        note_change(session, document_id, begun)
    return list(zip(_insert(session, StoredSentence, rows), tokenisation_ids, strict=True))


def unpack_sentence(row: StoredSentence) -> Sentence:
    return Sentence(
        row.tokenisation.text,
        unpack_tokens(row.tokenisation.tokens),
        row.key if row.key_given else None,
        unpack_fields(row.fields),
        row.origin,
    )


def begins_paragraph(row: StoredSentence) -> bool:
    return row.begins is not None or starts_paragraph(unpack_fields(row.fields))


def sentences_of(corpus_id: int) -> Select[StoredSentence]:
    """The sentences that a corpus shows, in order."""
    return (
        select(StoredSentence)
        .join(Document)
        .where(Document.corpus_id == corpus_id, Document.visible)
        .where(StoredSentence.position.is_not(None))
        .order_by(Document.id, StoredSentence.position)
    )


def _insert(
    session: Session, table: type[Tokenisation | StoredSentence], rows: Sequence[dict[str, Any]]
) -> Sequence[int]:
    """Insert a hidden file's rows, and return their ids. Nobody else adds to it."""
    if not rows:
        return []
    insert_rows(session, table, rows)
    own = table.document_id + 0 == rows[0]["document_id"]  # `+ 0`: search by id
    newest = select(table.id).where(own).order_by(table.id.desc()).limit(len(rows))
    return session.connection().scalars(newest).all()[::-1]
