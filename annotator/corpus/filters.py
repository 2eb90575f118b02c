"""A filter on a corpus's sentences, and the query that it stands for."""

import re
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

from sqlalchemy import ColumnElement, Select, SelectBase, and_, func, or_, select, union_all
from sqlalchemy.orm import InstrumentedAttribute, aliased

from annotator.store.documents import within_document
from annotator.store.fulltext import WORDS, is_one_term, rows_with
from annotator.store.sentences import IN_ITS_DOCUMENT, sentences_of
from annotator.store.status import Note, Stage
from annotator.store.status_cache import has_stage
from annotator.store.tables import (
    CachedStatus,
    Comment,
    Corpus,
    Document,
    ParseRequest,
    StoredSentence,
    Tokenisation,
)

MARKS = {"flagged": "Flagged", "commented": "With comments", "failed": "Parser failed"}
MOST_USEFUL = "useful"
ORDERS = {"": "In text order", MOST_USEFUL: "Most useful first"}

FOR_REVIEW = "review"
"""As a stage: what is disputed, or has an objection to its ruling."""

_UNIONS: dict[str, tuple[str, ...]] = {
    Stage.DRAFT: (Stage.DRAFT, Note.CHANGED),
    FOR_REVIEW: (Stage.DISPUTED, Note.OBJECTED),
}
_FINISHED = (Stage.DONE.value, Stage.SKIPPED.value)


@dataclass(frozen=True)
class Filter:
    """Which sentences a list shows, and in what order.

    `stage` applies to `layer`, or to any of the corpus's layers if none is named.

    It may also be a note. `draft` includes what was changed since it was done.

    `document` is a file's id. `within` is a sentence's, and stands for its document.

    `text` is a sentence's key, or a stretch of its text from the beginning of a word.
    The most useful sentences are the unfinished ones that the model doubts most, on those layers.
    """

    text: str = ""
    layer: str = ""
    stage: str = ""
    mark: str = ""
    document: int | None = None
    order: str = ""
    within: int | None = None

    def layers(self, corpus: Corpus) -> list[str]:
        return [self.layer] if self.layer else corpus.layers

    @property
    def can_use_stage_counts(self) -> bool:
        """Whether the cached stage counts can say how many sentences pass it."""
        mark = self.mark if self.mark in MARKS else ""
        rest = replace(self, text=self.text.strip(), mark=mark)
        return rest == Filter(
            layer=self.layer, stage=self.stage, document=self.document, order=self.order
        )


def matching(corpus: Corpus, chosen: Filter) -> Select[StoredSentence]:
    leads = [_marked(corpus, chosen.mark)] if chosen.mark in MARKS else []
    leads += [_with_text(text)] if (text := chosen.text.strip()) else []
    query = _among(corpus, leads) if leads else sentences_of(corpus.id)
    if chosen.document is not None:
        query = query.where(Document.id == chosen.document)
    if chosen.within is not None:
        query = query.where(within_document(chosen.within))
    query = query.where(*on_stages(StoredSentence.stages, corpus, chosen))
    return query.order_by(None).order_by(*rank_of(corpus, chosen))


def on_stages(
    packed: InstrumentedAttribute[str], corpus: Corpus, chosen: Filter
) -> list[ColumnElement[bool]]:
    layers = chosen.layers(corpus)
    if chosen.stage:
        names = _UNIONS.get(chosen.stage, (chosen.stage,))
        return [or_(*(has_stage(packed, layer, name) for layer in layers for name in names))]
    if chosen.order == MOST_USEFUL:
        finished = (or_(*(has_stage(packed, n, stage) for stage in _FINISHED)) for n in layers)
        return [~and_(*finished)]
    return []


def rank_of(corpus: Corpus, chosen: Filter) -> list[Any]:
    """The columns to sort by. Finishing a sentence does not change its rank."""
    place = [StoredSentence.document_id, StoredSentence.position]
    if chosen.order != MOST_USEFUL:
        return place
    doubts = (_doubt(layer) for layer in chosen.layers(corpus))
    return [-reduce(add, doubts), *place]


def _among(corpus: Corpus, leads: list[SelectBase]) -> Select[StoredSentence]:
    """Select the corpus's sentences among a few ids, starting the query from those ids."""
    return (
        select(StoredSentence)
        .join(Document, IN_ITS_DOCUMENT)
        .where(*map(StoredSentence.id.in_, leads), StoredSentence.position.is_not(None))
        .where(Document.corpus_id == corpus.id, Document.visible)
    )


def _with_text(text: str) -> SelectBase:
    found = aliased(StoredSentence)
    by_text = select(found.id)
    if (indexed := rows_with(WORDS, [text], unfinished=True)) is not None:
        by_text = by_text.where(found.tokenisation_id.in_(indexed))
    if not is_one_term(text):
        by_text = by_text.join(found.tokenisation).where(holds_text(text))
    return union_all(by_text, select(found.id).filter_by(key=text))


def holds_text(text: str) -> ColumnElement[bool]:
    """The condition that a sentence contains the text, ignoring case.

    For ASCII, SQLite's own `upper` is quicker than our `lower`.
    """
    if not text.isascii():
        return Tokenisation.text.icontains(text, autoescape=True)
    escaped = re.sub(r"[%_/]", r"/\g<0>", text)
    return func.upper(Tokenisation.text).contains(func.upper(escaped), escape="/")


def _marked(corpus: Corpus, mark: str) -> SelectBase:
    flagged = aliased(StoredSentence)
    return {
        "flagged": select(flagged.id).where(flagged.flagged.is_(True)),
        "commented": select(Comment.sentence_id),
        "failed": select(ParseRequest.sentence_id).where(
            ParseRequest.corpus_id == corpus.id, ParseRequest.failure.is_not(None)
        ),
    }[mark]


def _doubt(layer: str) -> ColumnElement[Any]:
    found = select(CachedStatus.doubt).filter_by(sentence_id=StoredSentence.id, layer=layer)
    return func.coalesce(found.correlate(StoredSentence).scalar_subquery(), 0.0)
