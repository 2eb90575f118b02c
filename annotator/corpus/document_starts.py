"""Keeping documents apart in an export that leaves out their first sentences, or joins files."""

from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.documents import positions_of_document
from annotator.store.sentences import unpack_fields
from annotator.store.tables import StoredSentence
from parser_backend.documents import NEW_DOCUMENT, document_fields, starts_document
from parser_backend.item import Item
from parser_backend.layers import DOCUMENT_LAYERS
from parser_backend.sentence import Field


@dataclass
class DocumentStarts:
    """A name holds within one document, so two that ran together would merge their chains."""

    session: Session
    _file: int | None = None
    _positions: range = range(0)
    _marked: tuple[int, int | None] | None = None

    def marked(self, row: StoredSentence, item: Item) -> Item:
        """The next item to be written, which says so if it is the first of its document."""
        if starts_document(item.sentence):
            self._marked = row.document_id, row.position
        is_within = row.document_id == self._file and row.position in self._positions
        if is_within or not any(each.layer in DOCUMENT_LAYERS for each in item.annotations):
            return item
        is_first = self._file is None and self._marked is None
        self._file, self._positions = row.document_id, positions_of_document(self.session, row)
        if self._marked == (self._file, self._positions.start):
            return item
        first = select(StoredSentence.fields).filter_by(
            document_id=self._file, position=self._positions.start
        )
        fields = document_fields(unpack_fields(self.session.scalar(first) or ()))
        if not is_first and not any(field.key.startswith(NEW_DOCUMENT) for field in fields):
            fields.insert(0, Field(NEW_DOCUMENT, None))
        own = item.sentence.metadata
        metadata = (*(field for field in fields if field not in own), *own)
        return replace(item, sentence=replace(item.sentence, metadata=metadata))
