"""Releases in the database: finding them, and reading their bytes and files."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZipFile

import msgspec
from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from annotator.snapshots.releases.card import ReleaseFacts
from annotator.snapshots.releases.records import path_of
from annotator.store.engine import Store
from annotator.store.releases import Release, ReleasePiece
from annotator.store.tables import Corpus
from parser_backend.formats.jsonl.records import from_record
from parser_backend.item import Item
from parser_backend.problem import InputError, unknown_name

PIECE_BYTES = 2**20


def releases_of(session: Session, corpus: Corpus) -> Sequence[Release]:
    """List a corpus's releases, the newest first."""
    query = select(Release).filter_by(corpus_id=corpus.id).order_by(Release.id.desc())
    return session.scalars(query).all()


def require_release(session: Session, corpus: Corpus, name: str) -> Release:
    known = {release.name: release for release in releases_of(session, corpus)}
    if not known:
        raise InputError(f"`{corpus.name}` has no release yet: make one with `annotator release`")
    if name not in known:
        raise unknown_name("release", name, known)
    return known[name]


def facts_of(release: Release) -> ReleaseFacts:
    return msgspec.convert(release.facts, ReleaseFacts)


def folder_name(facts: ReleaseFacts) -> str:
    """Return the name of a release's zip, which is also that of the folder in it."""
    corpus = re.sub(r"[\W_]+", "-", facts.corpus).strip("-").lower()[:40]
    return f"{corpus or 'corpus'}-{facts.spec.name}"


def keep_bytes(session: Session, release: Release, content: IO[bytes]) -> None:
    for number, piece in enumerate(iter(partial(content.read, PIECE_BYTES), b"")):
        row = {"release_id": release.id, "number": number, "content": piece}
        session.execute(insert(ReleasePiece), row)


def bytes_of(session: Session, release: Release) -> Iterator[bytes]:
    pieces = select(ReleasePiece.content).filter_by(release_id=release.id)
    yield from session.scalars(pieces.order_by(ReleasePiece.number).execution_options(yield_per=1))


@contextmanager
def opened(session: Session, release: Release) -> Iterator[ZipFile]:
    with TemporaryFile() as copy:
        copy.writelines(bytes_of(session, release))
        with ZipFile(copy) as zipped:
            yield zipped


def file_of(session: Session, release: Release, path: str) -> Iterator[bytes]:
    """Stream one file of a release. An unknown path is refused at once."""
    facts = facts_of(release)
    if path not in (known := [file.path for file in facts.files]):
        raise unknown_name("file", path, known)

    def pieces() -> Iterator[bytes]:
        with opened(session, release) as zipped, member_of(zipped, path) as member:
            yield from iter(partial(member.read, io.DEFAULT_BUFFER_SIZE), b"")

    return pieces()


def lines_of(session: Session, release: Release, splits: Sequence[str]) -> Iterator[bytes]:
    """The JSON lines of these splits, where it has them."""
    with opened(session, release) as zipped:
        for split in filter(facts_of(release).sentences.get, splits):
            with member_of(zipped, path_of(split)) as member:
                yield from member


def released_items(store: Store, corpus: Corpus, name: str, split: str) -> Iterator[Item]:
    with store.reading() as session:
        lines = lines_of(session, require_release(session, corpus, name), [split])
        for number, line in enumerate(lines, 1):
            yield from_record(msgspec.json.decode(line), number)


def member_of(zipped: ZipFile, path: str) -> IO[bytes]:
    return zipped.open(next(n for n in zipped.namelist() if n.partition("/")[2] == path))
