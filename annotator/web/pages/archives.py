"""Downloading a corpus's archive, and the import page's handling of one."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from flask import Blueprint, Response, render_template, url_for

from annotator.corpus.corpora import unused_name
from annotator.snapshots.archives.loader import describe_contents, load_archive
from annotator.snapshots.archives.reader import Archive, open_archive
from annotator.snapshots.archives.writer import archive_of
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.responses import streamed
from annotator.web.services import corpus_or_404, services
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

blueprint = Blueprint("archives", __name__)


@blueprint.get("/corpora/<int:corpus_id>/archive")
@needs(Role.MANAGER)
def download(corpus_id: int) -> Response:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)

    return streamed(lambda session: archive_of(session, corpus), f"{corpus.name}.archive.zip")


def preview_archive(source: Source, name: str | None) -> str:
    with open_archive(source) as archive:
        return _card(source, contents=describe_contents(archive), name=_name(archive, name))


def archive_reports(
    source: Source, name: str | None, author: str | None
) -> Iterator[dict[str, Any]]:
    """Load an archive, yielding progress and then the outcome."""
    try:
        with (
            open_archive(source) as archive,
            closing(load_archive(services().store, archive, _name(archive, name), author)) as steps,
        ):
            for loaded in steps:
                yield {"share": loaded.share}
    except InputError as error:
        yield {"outcome": _card(source, refusal=str(error))}
        return
    services().queue.wake()
    start = url_for("corpus.page", corpus_id=loaded.corpus_id)
    outcome = _card(source, name=loaded.name, remarks=loaded.remarks, start=start)
    yield {"outcome": outcome, "start": None if loaded.remarks else start}


def _card(source: Source, **shown: object) -> str:
    return render_template("snapshots/archive_import.html", file=source.name, **shown)


def _name(archive: Archive, wanted: str | None) -> str:
    with services().store.reading() as session:
        return wanted or unused_name(session, archive.corpus_name)
