"""What an archive holds of each table, and what it leaves out on purpose."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

import sqlalchemy as sa
from msgspec import Meta, Struct

from annotator.snapshots.releases.card import ReleaseFacts
from annotator.store.tables import AuthorKind, Table
from parser_backend.schemes import Scheme

FORMAT = "sembank-archive"
VERSION = 2
"""It rises when a column changes its meaning. A new column needs only a default.

Version 1 did not mark rulings.
"""
MANIFEST = "archive.json"

Count = Annotated[int, Meta(ge=0, lt=2**31)]
Tokens = list[list[Any]]
Fields = list[Annotated[list[Any], Meta(min_length=2, max_length=3)]]


class ArchiveManifest(Struct):
    """What an archive says about itself. `rows` counts the lines of each file, by table."""

    format: str
    version: int
    corpus: str = ""
    rows: dict[str, Count] = {}


class ArchivedAuthor(Struct, forbid_unknown_fields=True):
    id: int
    name: str
    kind: AuthorKind


class ArchivedEntry(Struct, forbid_unknown_fields=True):
    kind: str
    name: str
    content: dict[str, Any]


class CameWith(Struct):
    origin: str
    fields: Fields


@dataclass(frozen=True)
class ArchivedTable:
    """A table, whose rows belong to the corpus through the column `owner`.

    `shapes` gives each JSON column's type. `links` names the table of each column that holds ids
    without a foreign key. `left_out` columns are worked out again, or no longer needed.
    """

    name: str
    owner: str | None
    shapes: Mapping[str, Any] = field(default_factory=dict)
    links: Mapping[str, str] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()

    @property
    def table(self) -> sa.Table:
        return Table.metadata.tables[self.name]

    @property
    def columns(self) -> list[sa.Column[Any]]:
        return [column for column in self.table.c if column.name not in self.left_out]

    @cached_property
    def targets(self) -> dict[str, str]:
        """For each column that holds ids, `id` included, the table that they are of."""
        keys = {key.parent.name: key.column.table.name for key in self.table.foreign_keys}
        return ({"id": self.name} if "id" in self.table.c else {}) | keys | dict(self.links)

    def renumber(self, row: dict[str, Any], number: Callable[[str, int], int | None]) -> None:
        """Change all ids in a row. One that has no new number is dropped, or in a dict is 0."""
        for column, target in self.targets.items():
            if isinstance(held := row[column], list):
                row[column] = [new for id_ in held if (new := number(target, id_))] or None
            elif isinstance(held, dict):
                row[column] = {key: (id_ and number(target, id_)) or 0 for key, id_ in held.items()}
            elif held is not None:
                row[column] = number(target, held)


# Each comes after those that it refers to.
TABLES = (
    ArchivedTable(
        "corpora",
        None,
        shapes={
            "layers": list[str],
            "options": dict[str, str],
            "models": dict[str, str],
            "compared": list[str],
        },
        left_out=("binned_at", "loading"),
    ),
    ArchivedTable("label_sets", "corpus_id", shapes={"labels": list[str]}),
    ArchivedTable("schemes", "corpus_id", shapes={"content": Scheme, "previous": Scheme}),
    ArchivedTable(
        "documents", "corpus_id", left_out=("size", "visible", "document_count", "edition")
    ),
    ArchivedTable("tokenisations", "document_id", shapes={"tokens": Tokens}),
    ArchivedTable(
        "sentences", "document_id", shapes={"fields": Fields}, left_out=("stages", "begins")
    ),
    ArchivedTable("joined_documents", "sentence_id", shapes={"fields": Fields}),
    ArchivedTable(
        "imports",
        "document_id",
        shapes={
            "authors": dict[str, int],
            **dict.fromkeys(("changed_document_ids", "earlier_order", "added_ids"), list[int]),
            **dict.fromkeys(("added_layers", "chose_model_on"), list[str]),
        },
        links={"authors": "authors", "changed_document_ids": "documents"}
        | dict.fromkeys(("earlier_order", "added_ids"), "sentences"),
        left_out=("path_digest",),
    ),
    ArchivedTable(
        "earlier_sentences",
        "import_id",
        shapes={"fields": Fields},
        links={"later_tokenisation_id": "tokenisations"},
    ),
    ArchivedTable(
        "revisions",
        "sentence_id",
        shapes={
            "supersedes": list[int],
            "accepted": list[str],
            "reproposed": dict[str, str | None],
            "rejected": list[tuple[str, str]],
            "guesses": dict[str, tuple[float, list[tuple[str, float]]]],
            "choices": list[str],
            "details": dict[str, Any],
            "came_with": CameWith,
        },
        links=dict.fromkeys(("parent_id", "prediction_id", "supersedes"), "revisions")
        | {"import_id": "imports"},
    ),
    ArchivedTable("comments", "sentence_id", links={"reply_to_id": "comments"}),
    ArchivedTable(
        "token_changes",
        "sentence_id",
        shapes={
            **dict.fromkeys(("fields_before", "fields_after"), Fields),
            **dict.fromkeys(("carried", "moved_comments", "moved_sentences"), list[int]),
        },
        links={
            "other_tokenisation_id": "tokenisations",
            "carried": "revisions",
            "moved_comments": "comments",
            "moved_sentences": "sentences",
        },
    ),
    ArchivedTable(
        "link_corrections",
        "sentence_id",
        shapes={"source_words": list[Count]},
        left_out=("source_tokenisation_ids",),
    ),
    ArchivedTable("parse_requests", "sentence_id"),
    ArchivedTable("rewrites", "corpus_id"),
    ArchivedTable(
        "rewrite_changes",
        "rewrite_id",
        shapes={"bases": dict[str, int]},
        links=dict.fromkeys(("bases", "revision_id"), "revisions"),
        left_out=("seen_id",),
    ),
    ArchivedTable("batches", "corpus_id", shapes={"layers": list[str]}),
    ArchivedTable("slots", "batch_id", shapes={"finished": list[str]}),
    ArchivedTable("courses", "corpus_id", shapes={"unjudged": list[str]}),
    ArchivedTable("course_steps", "course_id", shapes={"tokens": Tokens}),
    ArchivedTable("passed_steps", "step_id"),
    ArchivedTable("document_splits", "document_id"),
    ArchivedTable("sentence_splits", "sentence_id"),
    ArchivedTable("placements", "corpus_id"),
    ArchivedTable("releases", "corpus_id", shapes={"facts": ReleaseFacts}),
    ArchivedTable("release_pieces", "release_id"),
)

SHARED = {"authors": ArchivedAuthor, "lexicon_entries": ArchivedEntry}
"""Tables of the whole install. Their rows go by name, and are merged with those that are there."""

_LOGINS = ("accounts", "memberships", "invitations", "api_tokens", "login_attempts", "logins")
_DERIVED = ("standings", "doubts", "tallies", "request_tallies")
_OF_A_PAIR = ("corpus_links", "sentence_pairs", "projection_requests", "word_alignments")
LEFT_OUT = {
    **dict.fromkeys(_OF_A_PAIR, "they name another corpus, and linking makes them again"),
    **dict.fromkeys(_LOGINS, "who may log in is each install's own affair"),
    **dict.fromkeys(("models", "trainings"), "they name folders and addresses of one install"),
    "language_model_uses": "only this install's administrator may let a corpus be sent anywhere",
    **dict.fromkeys(("linked_folders", "synced_files"), "they name folders of one install"),
    **dict.fromkeys(("staged_changes", "staged_undos"), "they belong to an import under way"),
    **dict.fromkeys(_DERIVED, "they are worked out again"),
}
