"""Starting and joining documents, and editing what their first sentences say of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from annotator.corpus.retokenising import lock_sentence
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import layers_of
from annotator.store.documents import (
    JoinedDocument,
    StoredDocument,
    document_of,
    documents_named,
    index_documents,
)
from annotator.store.people import NotAllowedError, Person
from annotator.store.sentences import pack_fields, unpack_fields
from annotator.store.status import Stage
from annotator.store.status_cache import has_stage
from annotator.store.tables import StoredSentence
from parser_backend.documents import (
    ABOUT_THE_DOCUMENT,
    DOCUMENT_ID,
    LONGEST_ID,
    NEW_DOCUMENT,
    document_fields,
    named_document,
    without_document_fields,
)
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Field

MOST_ENTRIES = 200
LONGEST_VALUE = 20_000

_WORKED_ON = (Stage.DONE, Stage.DISPUTED, Stage.DRAFT)


@dataclass
class DocumentEditor:
    """Edits at one sentence, as one person. What would change links asks, unless `confirmed`."""

    session: Session
    row: StoredSentence
    person: Person
    confirmed: bool = False

    def __post_init__(self) -> None:
        lock_sentence(self.session, self.row)
        if self.row.position is None:
            raise InputError("this sentence has just been joined to another: reload it")
        self._fields = unpack_fields(self.row.fields)

    def start(self, name: str | None = None) -> StoredDocument:
        """Begin a document here. One that began here before gets its id and metadata back."""
        if self.row.begins is not None:
            raise InputError("a document already begins at this sentence")
        fields: Sequence[Field] = self._fields
        if joined := self.session.get(JoinedDocument, self.row.id):
            before = unpack_fields(joined.fields)
            is_same = without_document_fields(before) == list(fields)
            fields = before if is_same else [*document_fields(before), *fields]
            self.session.delete(joined)
        if name is not None:
            fields = _with_id(fields, self._checked_id(name))
        elif not joined:
            fields = _with_id(fields, self.row.key[:LONGEST_ID])
        self.set_fields(fields)
        return document_of(self.session, self.row)

    def join(self) -> StoredDocument:
        """Make the document that begins here the rest of the one before. `start` undoes it."""
        if self.row.begins is None:
            raise InputError("no document begins at this sentence")
        if not self.row.position:
            raise InputError("this is the first document of its file, and files stay apart")
        self.session.merge(JoinedDocument(sentence_id=self.row.id, fields=self.row.fields))
        self.set_fields(without_document_fields(self._fields))
        if self.row.begins:
            raise InputError(
                f"its file says of each of these sentences that it is in `{self.row.begins}`:"
                " change that in the file, and import it as a newer version"
            )
        return document_of(self.session, self.row)

    def describe(self, name: str | None, metadata: Mapping[str, str] | None) -> StoredDocument:
        """Set the id or the metadata of the document that begins here. None leaves it as it is."""
        document, fields = document_of(self.session, self.row), list(self._fields)
        if document.id != self.row.id:
            raise InputError("the document no longer begins at that sentence: reload it")
        if name is not None and name != document.name:
            fields = _with_id(fields, self._checked_id(name))
        if metadata is not None and list(metadata.items()) != list(document.metadata.items()):
            fields = _with_metadata(fields, metadata)
        self.set_fields(fields)
        return document_of(self.session, self.row)

    def set_fields(self, fields: Sequence[Field]) -> None:
        """Replace the sentence's metadata. An error means that the transaction must be undone."""
        row, position, began = self.row, self.row.position or 0, self.row.begins is not None
        row.fields = pack_fields(fields)
        # Whether the next sentence that names a document begins one depends on this name.
        is_local = named_document(fields) == named_document(self._fields)
        index_documents(self.session, row.document_id, position, position + 1 if is_local else None)
        self.session.refresh(row)
        if began != (row.begins is not None):
            self._check_new_bounds()

    def _check_new_bounds(self) -> None:
        row = self.row
        if not self.person.holds(Role.REVIEWER, row.document.corpus_id):
            raise NotAllowedError("Only a reviewer changes where documents begin. Ask one.")
        if self.confirmed or not (titles := " and ".join(self._layers_on_both_sides())):
            return
        effect = (
            "Whatever has the same name in both becomes one and the same."
            if row.begins is None
            else "What links the two parts no longer counts."
        )
        raise UnconfirmedError(
            f"There is work in {titles} both before this sentence and from it on. {effect}"
            " No annotation is rewritten, so this can be undone."
        )

    def _layers_on_both_sides(self) -> list[str]:
        """The titles of the layers, of those whose scope is the document, with work on each."""
        session, row, here = self.session, self.row, self.row.position or 0
        own = select(StoredSentence).filter_by(document_id=row.document_id)
        previous = session.scalars(own.filter_by(position=here - 1)).one()
        start, stop = document_of(session, previous).start, document_of(session, row).stop
        sides = [
            own.where(StoredSentence.position.between(first, last))
            for first, last in ((start, here - 1), (here, stop - 1))
        ]

        def has_both(layer: str) -> bool:
            worked = or_(*(has_stage(StoredSentence.stages, layer, each) for each in _WORKED_ON))
            return all(session.scalar(select(side.where(worked).exists())) for side in sides)

        layers = map(get_layer, layers_of(session, row.document.corpus))
        return [layer.title for layer in layers if layer.document() and has_both(layer.name)]

    def _checked_id(self, name: str) -> str:
        name = " ".join(name.split())
        if not name or len(name) > LONGEST_ID or "\0" in name:
            raise InputError(f"a document needs an id of 1 to {LONGEST_ID} characters", field="id")
        namesakes = documents_named(self.session, self.row.document.corpus_id, name)
        if any(each.id != self.row.id for each in namesakes):
            raise InputError(f"another document has the id `{name}`", field="id")
        return name


def _with_id(fields: Sequence[Field], name: str) -> list[Field]:
    others = (field for field in fields if field.key not in (NEW_DOCUMENT, DOCUMENT_ID))
    return [Field(DOCUMENT_ID, name), *others]


def _with_metadata(fields: Sequence[Field], metadata: Mapping[str, str]) -> list[Field]:
    """An entry that has not changed keeps its file's spelling."""
    if len(metadata) > MOST_ENTRIES:
        raise InputError(f"a document has up to {MOST_ENTRIES} entries of metadata")
    known = {(field.key, str(field.value or "")): field for field in fields}
    entries = []
    for name, value in metadata.items():
        key = ABOUT_THE_DOCUMENT + name.strip()
        if (key, value) not in known:
            _check_entry(name.strip(), value)
        entries.append(known.get((key, value), Field(key, " ".join(value.split()))))
    others = [field for field in fields if not field.key.startswith(ABOUT_THE_DOCUMENT)]
    return [*document_fields(others), *entries, *without_document_fields(others)]


def _check_entry(name: str, value: str) -> None:
    if not name or len(name) > LONGEST_ID or "=" in name or not name.isprintable():
        raise InputError(f"each entry needs a name of up to {LONGEST_ID} characters, without `=`")
    if len(value) > LONGEST_VALUE or "\0" in value:
        raise InputError(f"the value of `{name}` must be up to {LONGEST_VALUE:,} characters")
