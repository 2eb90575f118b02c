"""What is stored: corpus > file > sentence > revisions.

The table of files is called `documents`, as in archives and the API. `store/documents.py` has the
documents that a file holds.

An *annotation* is the run of revisions that share a sentence, a layer and an author.
"""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    ColumnElement,
    DateTime,
    Enum,
    ForeignKey,
    Index,
    MetaData,
    Text,
    UniqueConstraint,
    column,
    false,
    true,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship


class State(StrEnum):
    PREDICTED = "predicted"
    DRAFT = "draft"
    DONE = "done"
    SKIPPED = "skipped"


class AuthorKind(StrEnum):
    """What an author is. An `archived` one was a person on an archive's install."""

    PERSON = "person"
    ARCHIVED = "archived"
    IMPORTED = "imported"
    MODEL = "model"


class ModelKind(StrEnum):
    FOLDER = "folder"
    PLUGIN = "plug-in"
    ENDPOINT = "endpoint"
    LIBRARY = "library"
    UDPIPE_SERVER = "UDPipe server"
    CORENLP_SERVER = "CoreNLP server"
    LANGUAGE_MODEL = "language model"


class CommentKind(StrEnum):
    REMARK = "remark"
    QUESTION = "question"
    SKIP = "skip"


def now() -> datetime:
    """Return the time as it is stored: in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def by_value(kind: type[StrEnum]) -> Enum:
    return Enum(kind, native_enum=False, length=16, values_callable=lambda e: [m.value for m in e])


def owner(column: str) -> ForeignKey:
    return ForeignKey(column, ondelete="CASCADE")


def _partial_index(name: str, indexed: str, where: ColumnElement[bool]) -> Index:
    return Index(name, *indexed.split(), sqlite_where=where, postgresql_where=where)


class Table(DeclarativeBase):
    # SQLite's migrations can only alter constraints that have names.
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        datetime: DateTime,
        State: by_value(State),
        AuthorKind: by_value(AuthorKind),
        ModelKind: by_value(ModelKind),
        CommentKind: by_value(CommentKind),
        list[Any]: JSON(none_as_null=True),
        list[int]: JSON(none_as_null=True),
        list[str]: JSON(none_as_null=True),
        dict[str, Any]: JSON(none_as_null=True),
    }


class Author(Table):
    __tablename__ = "authors"
    __table_args__ = (UniqueConstraint("name", "kind"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    kind: Mapped[AuthorKind]


class Model(Table):
    """A model that was added to the install.

    `location` is a folder, a URL, or the names of plug-ins. `seconds` is its time to answer.
    `remote_name` is the model or the language to ask a server for. A key is never stored here.
    """

    __tablename__ = "models"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[ModelKind]
    location: Mapped[str]
    layers: Mapped[list[str]]
    seconds: Mapped[int | None]
    added_at: Mapped[datetime] = mapped_column(default=now)
    remote_name: Mapped[str | None]
    has_key: Mapped[bool] = mapped_column(default=False, server_default=false())


class Corpus(Table):
    """A corpus and its settings.

    `parse_total` is how many sentences the parser was asked for since it last caught up.

    `models` names each layer's model, where that is not the bundled one. Those in `compared`
    predict every sentence, even a finished one. One that is `loading` from an archive is hidden as
    if it were in the bin, but is not listed there.
    """

    __tablename__ = "corpora"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    language: Mapped[str]
    token_style: Mapped[str]
    layers: Mapped[list[str]]
    options: Mapped[dict[str, Any]] = mapped_column(default=dict)
    models: Mapped[dict[str, Any]] = mapped_column(default=dict)
    compared: Mapped[list[str]] = mapped_column(default=list)
    parse_total: Mapped[int] = mapped_column(default=0)
    guidelines: Mapped[str | None] = mapped_column(deferred=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    binned_at: Mapped[datetime | None]
    loading: Mapped[bool] = mapped_column(default=False, server_default=false())


class StoredLabelSet(Table):
    __tablename__ = "label_sets"

    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    layer: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    labels: Mapped[list[str]]
    closed: Mapped[bool]


class Document(Table):
    """One imported file. It is hidden until all of it is in, and while it is in the bin.

    `file_name` is the name that it came under, once it has been given another.
    `unrequested_from` is the position from which its import has yet to ask for the parser.
    `edition` rises with each change to its sentences' text, order, metadata or set splits.
    """

    __tablename__ = "documents"

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    name: Mapped[str]
    format: Mapped[str]
    digest: Mapped[str]
    size: Mapped[int] = mapped_column(default=0)
    visible: Mapped[bool] = mapped_column(default=False)
    imported_at: Mapped[datetime] = mapped_column(default=now)
    binned_at: Mapped[datetime | None]
    file_name: Mapped[str | None]
    unrequested_from: Mapped[int | None]
    document_count: Mapped[int] = mapped_column(default=0, server_default="0")
    edition: Mapped[int] = mapped_column(default=0, server_default="0")

    corpus: Mapped[Corpus] = relationship()


class Tokenisation(Table):
    """A text and its tokens. It never changes: a change of tokens makes a new one."""

    __tablename__ = "tokenisations"
    # PostgreSQL's usual index refuses a long text.
    __table_args__ = (Index(None, "text", postgresql_using="hash"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    document_id: Mapped[int] = mapped_column(owner("documents.id"), index=True)
    text: Mapped[str]
    tokens: Mapped[list[Any]]


_BEGINS_ONE = column("begins").is_not(None)


class StoredSentence(Table):
    """A sentence of a file.

    `key` is the id that the sentence came with if `key_given`, else one made for it.

    A sentence that was joined to another has no `position`, and stays for its history.
    `stages` packs its status on each layer into one string, which `StageCount` counts.
    `imported_digest` is of the text and tokens as its file had them, which tells changes made here
    from those of a newer file. `begins` is the id of the document that it is the first sentence of,
    which is empty if that has none.
    """

    __tablename__ = "sentences"
    __table_args__ = (
        Index(None, "document_id", "position"),
        Index(None, "document_id", "stages", "position"),
        _partial_index("ix_sentences_flagged", "document_id", column("flagged").is_(true())),
        _partial_index("ix_sentences_document_starts", "document_id position", _BEGINS_ONE),
        _partial_index("ix_sentences_document_names", "begins", _BEGINS_ONE),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    document_id: Mapped[int] = mapped_column(owner("documents.id"))
    position: Mapped[int | None]
    key: Mapped[str] = mapped_column(index=True)
    key_given: Mapped[bool]
    tokenisation_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    fields: Mapped[list[Any]]
    origin: Mapped[str]
    flagged: Mapped[bool] = mapped_column(default=False)
    stages: Mapped[str] = mapped_column(server_default="", deferred=True)
    imported_digest: Mapped[str | None]
    joined_to_id: Mapped[int | None] = mapped_column(owner("sentences.id"), index=True)
    begins: Mapped[str | None]

    document: Mapped[Document] = relationship()
    tokenisation: Mapped[Tokenisation] = relationship(lazy="joined", innerjoin=True)


class Revision(Table):
    """One save. `revisions.RevisionEntry` says what the columns mean.

    One that was `undone` stays in the history, and counts for nothing. `import_id` is set on
    what an import gave to a sentence that was already there.
    """

    __tablename__ = "revisions"
    # An id is never used again, so a page can tell that the draft it saw has been replaced.
    __table_args__ = (
        Index(None, "sentence_id", "layer"),
        _partial_index("ix_revisions_import_id", "import_id", column("import_id").is_not(None)),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"))
    layer: Mapped[str]
    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"))
    tokenisation_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    state: Mapped[State]
    value: Mapped[str | None]
    typed: Mapped[str | None]
    parent_id: Mapped[int | None]
    prediction_id: Mapped[int | None]
    supersedes: Mapped[list[int] | None]
    accepted: Mapped[list[str] | None]
    reproposed: Mapped[dict[str, Any] | None]
    rejected: Mapped[list[Any] | None]
    guesses: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    doubt: Mapped[float | None]
    choices: Mapped[list[str] | None]
    details: Mapped[dict[str, Any] | None]
    came_with: Mapped[dict[str, Any] | None]
    sitting: Mapped[str | None]
    conflict: Mapped[bool]
    blind: Mapped[bool] = mapped_column(default=False, server_default=false())
    ruling: Mapped[bool] = mapped_column(default=False, server_default=false())
    undone: Mapped[bool] = mapped_column(default=False, server_default=false())
    import_id: Mapped[int | None]
    seconds: Mapped[float | None]
    created_at: Mapped[datetime] = mapped_column(default=now)

    author: Mapped[Author] = relationship()
    tokenisation: Mapped[Tokenisation] = relationship()

    @property
    def text(self) -> str:
        """The notation as it was typed."""
        return self.typed if self.typed is not None else self.value or ""


class CachedStatus(Table):
    """How far a sentence has come on a layer. Derived from the revisions, to make lists fast.

    `doubt` is that of the prediction which the editor would start from.
    """

    __tablename__ = "standings"

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    layer: Mapped[str] = mapped_column(primary_key=True)
    stage: Mapped[str]
    doubt: Mapped[float | None]


class ParseRequest(Table):
    """A sentence that the parser has yet to annotate, or on which it failed."""

    __tablename__ = "parse_requests"
    __table_args__ = (
        _partial_index("ix_parse_requests_failed", "corpus_id", column("failure").is_not(None)),
    )

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    failure: Mapped[str | None]


class Comment(Table):
    """A question waits for a reviewer until it is `settled`. So does the reason for a skip."""

    __tablename__ = "comments"

    id: Mapped[int] = mapped_column(primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"))
    text: Mapped[str]
    kind: Mapped[CommentKind] = mapped_column(default=CommentKind.REMARK, server_default="remark")
    layer: Mapped[str | None]
    settled: Mapped[bool] = mapped_column(default=False, server_default=false())
    reply_to_id: Mapped[int | None]
    created_at: Mapped[datetime] = mapped_column(default=now)

    author: Mapped[Author] = relationship()


class LexiconEntry(Table):
    """A frame or a roleset of the project's own, as its table in a TOML file.

    An edit replaces the row, and an id is never used again.
    """

    __tablename__ = "lexicon_entries"
    __table_args__ = (UniqueConstraint("kind", "name"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    name: Mapped[str]
    content: Mapped[dict[str, Any]]
    saved_at: Mapped[datetime] = mapped_column(default=now)
