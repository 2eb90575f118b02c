"""Parallel corpora: a corpus's source, its sentences' pairs, and the links between their words.

All of it belongs to the translation. Triggers (migration `keep_parallel_corpora`) ask for a pair
to be projected again when either side's tokens, the source's annotation or the translation's tree
changes, so no writer has to.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, Select, func, insert, or_, select, update
from sqlalchemy.orm import InstrumentedAttribute, Mapped, Session, mapped_column, relationship

from annotator.store.tables import Author, Corpus, Document, StoredSentence, Table, now, owner

_LINK = "corpus_links.corpus_id"


class CorpusLink(Table):
    """Says that a corpus is a translation of `source`, and which `layers` are projected onto it.

    `pair_by` is how sentences find their partners. By `column`, it is the metadata under that key
    in the corpus `column_in_id`. `paired` is a digest of both sides' documents at the last pairing.
    """

    __tablename__ = "corpus_links"

    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    source_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    pair_by: Mapped[str]
    column: Mapped[str | None]
    column_in_id: Mapped[int | None]
    layers: Mapped[list[str]]
    paired: Mapped[str | None]

    corpus: Mapped[Corpus] = relationship(foreign_keys=corpus_id)
    source: Mapped[Corpus] = relationship(foreign_keys=source_id)


class SentencePair(Table):
    """A sentence and its source. After a split or a join, either may be in several pairs."""

    __tablename__ = "sentence_pairs"

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner(_LINK), index=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)
    source_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)


class ProjectionRequest(Table):
    """A pair that has yet to be aligned or projected. Each change adds a row of its own."""

    __tablename__ = "projection_requests"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    pair_id: Mapped[int] = mapped_column(owner("sentence_pairs.id"), index=True)
    corpus_id: Mapped[int] = mapped_column(index=True)


class WordAlignment(Table):
    """The aligner's links, each as a source word, a word of the sentence and a probability.

    They hold for the tokens whose `digest` this is. They are `rough` if the aligner had yet to
    count the rest of the corpus. `failure` is why nothing could be projected.
    """

    __tablename__ = "word_alignments"
    __table_args__ = (Index(None, "corpus_id", "rough"),)

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner(_LINK))
    digest: Mapped[str]
    links: Mapped[list[Any]]
    rough: Mapped[bool]
    failure: Mapped[str | None]


class LinkCorrection(Table):
    """The source words that a person gave one word. None hands the word back to the aligner.

    Corrections are only appended, and outlast the link to the source. They name the source's tokens
    by a digest, so that an archive can hold them without quoting another corpus.
    """

    __tablename__ = "link_corrections"

    id: Mapped[int] = mapped_column(primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)
    tokenisation_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    word: Mapped[int]
    source_words: Mapped[list[int] | None]
    source_digest: Mapped[str]
    source_tokenisation_ids: Mapped[list[int] | None]
    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"))
    created_at: Mapped[datetime] = mapped_column(default=now)

    author: Mapped[Author] = relationship()


def with_joined(ids: Collection[int]) -> Select[int]:
    """The ids of these sentences, and of those that have been joined to them."""
    row = StoredSentence
    return select(row.id).where(or_(row.id.in_(ids), row.joined_to_id.in_(ids))).correlate(None)


def partners_of(
    session: Session, corpus_id: int, ids: Collection[int], *, sources: bool
) -> list[StoredSentence]:
    """The sources of some sentences, or else their translations in this corpus, in text order."""
    own, other = _sides(sources)
    paired = select(other).where(own.in_(with_joined(ids)), SentencePair.corpus_id + 0 == corpus_id)
    present = select(func.coalesce(StoredSentence.joined_to_id, StoredSentence.id))
    found = session.scalars(present.where(StoredSentence.id.in_(paired))).all()
    rows = (session.get_one(StoredSentence, id_) for id_ in set(found))
    shown = (row for row in rows if row.position is not None and row.document.visible)
    return sorted(shown, key=lambda row: (row.document_id, row.position))


def request_projections(session: Session, pairs: Select[SentencePair]) -> None:
    wanted = pairs.with_only_columns(SentencePair.id, SentencePair.corpus_id)
    session.execute(insert(ProjectionRequest).from_select(["pair_id", "corpus_id"], wanted))


def pairs_of(ids: Collection[int]) -> Select[SentencePair]:
    """The pairs that give these sentences their sources."""
    return select(SentencePair).where(SentencePair.sentence_id.in_(with_joined(ids)))


def requests_of(session: Session, ids: Collection[int]) -> list[int]:
    pairs = pairs_of(ids).with_only_columns(SentencePair.id)
    own = select(ProjectionRequest.id).where(ProjectionRequest.pair_id.in_(pairs))
    return sorted(session.scalars(own))


def last_correction(session: Session, sentence_id: int) -> int | None:
    return session.scalar(select(func.max(LinkCorrection.id)).filter_by(sentence_id=sentence_id))


def copy_pairs(session: Session, row: StoredSentence, half: StoredSentence) -> None:
    """Give the second half of a split sentence the first's partners and corrected links.

    If it had two partners to itself, each half gets one.
    """
    corpus_id = session.get_one(Document, row.document_id).corpus_id
    concerned = or_(CorpusLink.corpus_id == corpus_id, CorpusLink.source_id == corpus_id)
    for id_ in session.scalars(select(CorpusLink.corpus_id).where(concerned)).all():
        is_translation = id_ == corpus_id
        own, other = _sides(is_translation)
        partners = [each.id for each in partners_of(session, id_, [row.id], sources=is_translation)]
        rivals = partners_of(session, id_, partners, sources=not is_translation)
        if len(partners) == 2 and rivals == [row]:
            later = own.in_(with_joined([row.id])), other.in_(with_joined(partners[1:]))
            moved = update(SentencePair).where(SentencePair.corpus_id == id_, *later)
            session.execute(moved.values({own: half.id}))
        else:
            pairs = ({"corpus_id": id_, own.key: half.id, other.key: each} for each in partners)
            session.add_all(SentencePair(**pair) for pair in pairs)
    corrections = select(LinkCorrection.__table__).order_by(LinkCorrection.id)
    for each in session.execute(
        corrections.where(LinkCorrection.sentence_id.in_(with_joined([row.id])))
    ).all():
        session.add(LinkCorrection(**{**each._mapping, "id": None, "sentence_id": half.id}))
    session.flush()
    is_new = or_(SentencePair.sentence_id == half.id, SentencePair.source_id == half.id)
    request_projections(session, select(SentencePair).where(is_new))


def projected_from(session: Session, corpus_ids: Collection[int]) -> set[int]:
    """The corpora onto which these corpora's annotations are projected, directly or not."""
    found: set[int] = set()
    while corpus_ids:
        links = session.scalars(select(CorpusLink).where(CorpusLink.source_id.in_(corpus_ids)))
        corpus_ids = {link.corpus_id for link in links if link.layers} - found
        found.update(corpus_ids)
    return found


def projected_layers(session: Session, corpus_id: int) -> list[str]:
    link = session.get(CorpusLink, corpus_id)
    return [layer for layer in link.layers if layer in link.corpus.layers] if link else []


def _sides(from_translation: bool) -> tuple[InstrumentedAttribute[int], InstrumentedAttribute[int]]:
    sides = SentencePair.sentence_id, SentencePair.source_id
    return sides if from_translation else (sides[1], sides[0])
