"""From an archive to a new corpus, in one transaction."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from typing import TypeVar

import msgspec
import sqlalchemy as sa
from sqlalchemy.exc import DataError, IntegrityError
from sqlalchemy.orm import Session

from annotator.archive.checking import check_releases, check_rewrites
from annotator.archive.contents import PARTS, ArchivedAuthor, ArchivedEntry, Part
from annotator.archive.finishing import derive, free_batches
from annotator.archive.reading import Archive
from annotator.archive.rows import Row, located, row_reader
from annotator.batching import BATCH_SIZE, batched
from annotator.corpus.corpora import configure, find_corpus
from annotator.counting import count_of
from annotator.lexicons.own import own_entry, save_entry
from annotator.store.authors import ensure_author
from annotator.store.engine import Store
from annotator.store.models import bundled_name, find_model
from annotator.store.sequences import reserve_ids
from annotator.store.tables import AuthorKind, Corpus
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.tables import from_table
from parser_backend.problem import InputError, unknown_name

Named = TypeVar("Named", ArchivedAuthor, ArchivedEntry)

_COUNTED = ("document", "sentence", "revision", "comment", "release")


@dataclass
class Arrival:
    """`share` is how much of the work is done."""

    name: str
    share: float = 0.0
    corpus_id: int | None = None
    remarks: list[str] = field(default_factory=list)


def describe_contents(archive: Archive) -> str:
    return ", ".join(count_of(archive.count(f"{noun}s"), noun) for noun in _COUNTED)


def load_archive(store: Store, archive: Archive, name: str) -> Generator[Arrival, None, None]:
    """Yields after each batch. Nothing is kept unless it is run to the end."""
    arrival = Arrival(name)
    with store.writing() as session:
        if find_corpus(session, name):
            advice = "an archive makes a new one, so choose another name"
            raise InputError(f"there is already a corpus called `{name}`: {advice}")
        loader, total = _Loader(session, archive, arrival), sum(archive.manifest.rows.values())
        for rows in loader.load():
            arrival.share += rows / total / 2
            yield arrival
        corpus = session.get_one(Corpus, loader.ids["corpora"][0])
        for sentences in derive(session, archive, corpus, loader.ids):
            arrival.share += sentences / archive.count("sentences") / 2
            yield arrival
        check_releases(session, archive, loader.ids.get("releases", ()))
        check_rewrites(session, archive, loader.ids)
        if freed := free_batches(session, corpus):
            batches = count_of(freed, "unfinished batch", "unfinished batches")
            arrival.remarks.append(f"Accounts do not come with an archive, so it frees {batches}.")
        wanted = {*corpus.models.values(), *corpus.compared} - {bundled_name()}
        arrival.remarks += (
            f"The model `{model}` is not installed here. Its predictions are kept."
            for model in sorted(wanted)
            if not find_model(session, model)
        )
    arrival.corpus_id, arrival.share = corpus.id, 1.0
    yield arrival


@dataclass
class _Loader:
    """`ids` has each table's new ids, in the order of the archive's rows."""

    session: Session
    archive: Archive
    arrival: Arrival
    ids: dict[str, Sequence[int]] = field(default_factory=dict)

    def load(self) -> Iterator[int]:
        """Yields the size of each batch."""
        self.ids["authors"] = list(self._authors())
        for part in PARTS:
            if "id" in part.table.c:
                size = self.archive.count(part.name)
                self.ids[part.name] = reserve_ids(self.session, part.table, size)
            yield from self._table(part)
        self._lexicon_entries()

    def _table(self, part: Part) -> Iterator[int]:
        # A sentence may have been joined to one that comes later.
        joins = []
        size = 1 if part.name == "release_pieces" else BATCH_SIZE
        for batch in batched(self._rows(part), size):
            for _, row in batch:
                if joined_to := row.get("joined_to_id"):
                    joins.append({"own": row["id"], "joined_to_id": joined_to})
                    row["joined_to_id"] = None
            self._insert(part, batch)
            yield len(batch)
        if joins:
            statement = sa.update(part.table).where(part.table.c.id == sa.bindparam("own"))
            self.session.connection().execute(statement, joins)

    def _rows(self, part: Part) -> Iterator[tuple[int, Row]]:
        read = row_reader(part)
        for number, line in self.archive.lines(part.name):
            with located(self.archive, part.name, number):
                row = read(line)
                _check_number(row.get("id", number), number)
                part.renumber(row, self._new_id)
                if part.name == "corpora":
                    row["name"] = self._checked_name(row)
            yield number, row

    def _checked_name(self, row: Row) -> str:
        corpus, settings = Corpus(), (row["language"], row["token_style"], row["layers"])
        configure(self.session, corpus, self.arrival.name, *settings)
        return corpus.name

    def _new_id(self, table: str, number: int) -> int:
        if not 0 < number <= len(self.ids[table]):
            raise InputError(f"this refers to row {number} of {table}, and there is none")
        return self.ids[table][number - 1]

    def _insert(self, part: Part, batch: Sequence[tuple[int, Row]]) -> None:
        try:
            with self.session.begin_nested():
                self.session.connection().execute(sa.insert(part.table), [r for _, r in batch])
        except (IntegrityError, DataError) as error:
            # One at a time, to find the line.
            for one in batch if len(batch) > 1 else ():
                self._insert(part, [one])
            cause = str(error.orig).partition("\n")[0]
            place = self.archive.place(part.name, batch[0][0])
            raise InputError(f"{place}: the database refuses this row: {cause}") from error

    def _authors(self) -> Iterator[int]:
        """Its people are nobody here, whatever their names. Namesakes in it are numbered."""
        taken: set[tuple[str, AuthorKind]] = set()
        for number, line in self.archive.lines("authors"):
            with located(self.archive, "authors", number):
                author = _decode(line, ArchivedAuthor)
                _check_number(author.id, number)
            kind = AuthorKind.ARCHIVED if author.kind is AuthorKind.PERSON else author.kind
            names = chain([author.name], (f"{author.name} {n}" for n in count(2)))
            name = next(name for name in names if (name, kind) not in taken)
            taken.add((name, kind))
            yield ensure_author(self.session, name, kind).id

    def _lexicon_entries(self) -> None:
        for number, line in self.archive.lines("lexicon_entries"):
            with located(self.archive, "lexicon_entries", number):
                entry = _decode(line, ArchivedEntry)
                if entry.kind not in KINDS:
                    raise unknown_name("lexicon", entry.kind, KINDS)
                addition = from_table(entry.kind, entry.name, entry.content)
                if (own := own_entry(self.session, entry.kind, addition.entry.name)) is None:
                    save_entry(self.session, addition)
                elif own.addition != addition:
                    remark = f"This install's own `{entry.name}` differs, and is kept as it is."
                    self.arrival.remarks.append(remark)


def _decode(line: bytes, kind: type[Named]) -> Named:
    found = msgspec.json.decode(line, type=kind)
    if "\0" in found.name:
        raise InputError("a name cannot hold a null character")
    return found


def _check_number(id_: int, line: int) -> None:
    if id_ != line:
        raise InputError(f"`id` must be the number of its line, and is {id_}")
