"""The marks of documents and paragraphs, on their way into an import and out of an export."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.documents import BEGINS_ONE, document_of, documents_holding, index_documents
from annotator.store.sentences import pack_fields, unpack_fields
from annotator.store.tables import StoredSentence
from annotator.store.undo_records import EarlierSentence
from parser_backend.documents import (
    DOCUMENT_ID,
    NEW_DOCUMENT,
    NEW_PARAGRAPH,
    document_fields,
    starts_document,
    starts_paragraph,
    without_document_fields,
)
from parser_backend.item import Item
from parser_backend.sentence import Field, Sentence

_RUNNING_TEXT = "text"
_WITH_MARKS = "conllu"
_WITH_PARAGRAPHS = (_WITH_MARKS, _RUNNING_TEXT, "jsonl", "brat")
_PARAGRAPH = Field(NEW_PARAGRAPH, None)


def with_paragraphs(items: Iterable[Item]) -> Iterator[Item]:
    """Mark each paragraph of running text but the first, before it is cut into sentences."""
    for number, item in enumerate(items):
        is_later = number and item.sentence.origin == _RUNNING_TEXT
        yield _with_fields(item, [_PARAGRAPH]) if is_later else item


def drop_repeated_starts(session: Session, import_id: int, in_file: Iterable[int | None]) -> None:
    """After an update, take back the marks that an export made for a part of a document.

    Such a file lacks the document's first sentence, so its mark would cut the document in two.
    """
    changed = select(StoredSentence, EarlierSentence.fields).where(
        EarlierSentence.import_id == import_id, EarlierSentence.sentence_id == StoredSentence.id
    )
    changed = changed.where(BEGINS_ONE, StoredSentence.position > 0)
    gained = [
        row
        for row, before in session.execute(changed.execution_options(populate_existing=True))
        if not any(key.startswith(NEW_DOCUMENT) for key, *_ in before)
    ]
    present = set(in_file) if gained else set()
    for row in gained:
        file_id, position = row.document_id, row.position or 0
        before = select(StoredSentence).filter_by(document_id=file_id, position=position - 1)
        document = document_of(session, session.scalars(before).one())
        if document.id not in present and row.begins == document.given_name:
            row.fields = pack_fields(without_document_fields(unpack_fields(row.fields)))
            index_documents(session, file_id, position, position + 1)


@dataclass
class DocumentStarts:
    """Keeps documents apart in an export that leaves out their first sentences, or joins files.

    With `has_links`, it holds a layer whose names hold within one document. Two that ran together
    would then merge their chains, so even those that no file marked are kept apart.
    """

    session: Session
    format_name: str
    has_links: bool
    _place: tuple[int, int] | None = None
    _first_id: int | None = None

    def marked(self, written: Sequence[tuple[StoredSentence, Item]]) -> Iterator[Item]:
        """The next items to be written, of which each document's first says that it is."""
        after_gaps = []
        for row, _ in written:
            if row.begins is None and self._place != (row.document_id, (row.position or 0) - 1):
                after_gaps.append(row.id)
            self._place = row.document_id, row.position or 0
        documents = documents_holding(self.session, after_gaps)
        for row, own in written:
            item = self._with_paragraph(own)
            if row.begins is not None:
                item = self._as_first(item, row.begins, document_fields(unpack_fields(row.fields)))
                self._first_id = row.id
            elif (document := documents.get(row.id)) and document.id != self._first_id:
                item = self._as_first(item, document.given_name, document.fields)
                self._first_id = document.id
            yield item

    def _as_first(self, item: Item, name: str, fields: list[Field]) -> Item:
        if starts_document(item.sentence):
            return item
        if not any(field.key.startswith(NEW_DOCUMENT) for field in fields):
            if name and (self.has_links or self._is_converted(item.sentence)):
                fields = [Field(DOCUMENT_ID, name), *fields]
            elif self.has_links and self._first_id is not None:
                fields = [Field(NEW_DOCUMENT, None), *fields]
        return _with_fields(item, fields)

    def _with_paragraph(self, item: Item) -> Item:
        sentence = item.sentence
        if sentence.origin == _RUNNING_TEXT and self.format_name not in _WITH_PARAGRAPHS:
            metadata = tuple(field for field in sentence.metadata if field != _PARAGRAPH)
            return replace(item, sentence=replace(sentence, metadata=metadata))
        records = (field for field in sentence.metadata if field.is_source)
        is_recorded = self._is_converted(sentence) and starts_paragraph(records)
        return _with_fields(item, [_PARAGRAPH]) if is_recorded else item

    def _is_converted(self, sentence: Sentence) -> bool:
        return self.format_name == _WITH_MARKS != sentence.origin


def _with_fields(item: Item, fields: Iterable[Field]) -> Item:
    own = item.sentence.metadata
    if lacking := [field for field in fields if field not in own]:
        return replace(item, sentence=replace(item.sentence, metadata=(*lacking, *own)))
    return item
