"""A corpus's frozen versions."""

from collections import deque
from typing import Annotated, Literal

from flask import Response
from msgspec import Struct
from sqlalchemy import select

from annotator.snapshots.releases.builder import make_release
from annotator.snapshots.releases.card import ReleaseSpec
from annotator.snapshots.releases.storage import facts_of
from annotator.store import releases as stored
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Time, about, zoned
from annotator.web.responses import release_download
from annotator.web.services import corpus_or_404, release_or_404, services

operations = Operations("Releases")

_RELEASES = "/corpora/<int:corpus_id>/releases"


class ReleasedFile(Struct):
    path: str
    size: int
    sha256: str


class Release(Struct):
    """`sentences` are counted by split. Its `README.md` is the data card."""

    name: str
    description: str
    licence: str
    source: str
    layers: list[str]
    sentences: dict[str, int]
    files: list[ReleasedFile]
    remarks: list[str]
    made_at: Time


class NewRelease(Input):
    name: Annotated[str, about("Such as `v1`.")]
    description: str = ""
    licence: Annotated[str, about("Such as `CC-BY-4.0`.")] = ""
    source: Annotated[Literal["final", "best"], about("`best` adds the parser's.")] = "final"
    layers: Annotated[list[str] | None, about("By default, those that are switched on.")] = None


class FileQuery(Input):
    path: Annotated[str, about("That of one of the release's `files`.")]


@operations.get(_RELEASES)
@needs(Role.VIEWER)
def list_releases(corpus_id: int, query: Paging) -> Page[Release]:
    """A corpus's releases, oldest first."""
    with services().store.reading() as session:
        rows = select(stored.Release).filter_by(corpus_id=corpus_or_404(session, corpus_id).id)
        return query.page(session, rows, stored.Release.id, _release)


@operations.post(_RELEASES, status=201)
@needs(Role.MANAGER)
def create_release(corpus_id: int, body: NewRelease) -> Release:
    """Freeze the corpus as it is now. The answer comes when the release is made."""
    store = services().store
    with store.reading() as session:
        corpus_or_404(session, corpus_id)
    spec = ReleaseSpec(body.name, body.description, body.licence, body.source, body.layers or [])
    deque(make_release(store, corpus_id, spec), maxlen=0)
    return get_release(corpus_id, body.name.strip())


@operations.get(f"{_RELEASES}/<release_name>")
@needs(Role.VIEWER)
def get_release(corpus_id: int, release_name: str) -> Release:
    """One release."""
    with services().store.reading() as session:
        return _release(release_or_404(session, corpus_id, release_name))


@operations.get(f"{_RELEASES}/<release_name>/zip", media_type="application/zip")
@needs(Role.VIEWER)
def download_release(corpus_id: int, release_name: str) -> Response:
    """All of a release. Its bytes never change."""
    with services().store.reading() as session:
        row = release_or_404(session, corpus_id, release_name)
    return release_download(row)


@operations.get(f"{_RELEASES}/<release_name>/file", media_type="text/plain")
@needs(Role.VIEWER)
def download_released_file(corpus_id: int, release_name: str, query: FileQuery) -> Response:
    """One file of a release."""
    with services().store.reading() as session:
        row = release_or_404(session, corpus_id, release_name)
    return release_download(row, query.path)


def _release(row: stored.Release) -> Release:
    facts = facts_of(row)
    return Release(
        name=row.name,
        description=facts.spec.description,
        licence=facts.spec.licence,
        source=facts.spec.source,
        layers=facts.spec.layers,
        sentences=facts.sentences,
        files=[ReleasedFile(file.path, file.size, file.sha256) for file in facts.files],
        remarks=facts.remarks,
        made_at=zoned(row.made_at),
    )
