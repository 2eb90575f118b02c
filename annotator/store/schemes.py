"""A corpus's own schemes, each under the name of its layer."""

from typing import Any

import msgspec
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, Session, mapped_column

from annotator.store.tables import Corpus, Table
from parser_backend.layers import is_own
from parser_backend.schemes.scheme import Scheme


class StoredScheme(Table):
    """`previous` is the scheme as it was before its last change."""

    __tablename__ = "schemes"

    corpus_id: Mapped[int] = mapped_column(
        ForeignKey("corpora.id", ondelete="CASCADE"), primary_key=True
    )
    layer: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]
    previous: Mapped[dict[str, Any] | None]


def find_scheme(session: Session, corpus: Corpus, layer: str) -> Scheme | None:
    row = session.get(StoredScheme, (corpus.id, layer)) if is_own(layer) else None
    return msgspec.convert(row.content, Scheme) if row else None


def previous_scheme(session: Session, corpus: Corpus, layer: str) -> Scheme | None:
    row = session.get(StoredScheme, (corpus.id, layer))
    return msgspec.convert(row.previous, Scheme) if row and row.previous else None


def put_scheme(session: Session, corpus: Corpus, scheme: Scheme) -> None:
    if (before := find_scheme(session, corpus, scheme.layer)) != scheme:
        content, previous = msgspec.to_builtins((scheme, before))
        row = StoredScheme(corpus_id=corpus.id, layer=scheme.layer)
        row.content, row.previous = content, previous
        session.merge(row)
