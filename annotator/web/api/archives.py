"""Moving a whole corpus, with its history, from one install to another."""

from collections import deque
from typing import Annotated

from flask import Response, request
from msgspec import Struct

from annotator.corpus.corpora import unused_name
from annotator.snapshots.archives.loader import load_archive
from annotator.snapshots.archives.reader import open_archive
from annotator.snapshots.archives.writer import archive_of
from annotator.store.accounts import Role
from annotator.web.access import Who, needs
from annotator.web.api.corpora import Corpus, described_corpus
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.responses import streamed
from annotator.web.services import corpus_or_404, services
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

operations = Operations("Archives")


class ArchiveUpload(Input):
    file: Annotated[str, about("The archive.", extra_json_schema={"format": "binary"})] = ""
    name: Annotated[str, about("The new corpus's name. By default, that in the archive.")] = ""
    author: Annotated[str | None, about("Who its desktop user, `me`, was.")] = None


class LoadedArchive(Struct):
    corpus: Corpus
    remarks: list[str]


@operations.get("/corpora/<int:corpus_id>/archive", media_type="application/zip")
@needs(Role.MANAGER)
def download_archive(corpus_id: int) -> Response:
    """The corpus with its history and releases. Accounts, models and keys stay here."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    return streamed(lambda session: archive_of(session, corpus), f"{corpus.name}.archive.zip")


@operations.post("/archives", status=201)
@needs(Who.ADMINISTRATOR)
def import_archive(form: ArchiveUpload) -> LoadedArchive:
    """Make a new corpus from an archive. The answer comes when all of it is in."""
    store, files = services().store, list(request.files.items(multi=True))
    if form.file or [field for field, _ in files] != ["file"]:
        raise InputError("send a form with one `file`, as `curl -F file=@PATH` does")
    [(_, file)] = files
    source = Source((file.filename or "").replace("\0", "") or "Archive", file.read())
    with open_archive(source) as archive:
        with store.reading() as session:
            name = form.name or unused_name(session, archive.corpus_name)
        [loaded] = deque(load_archive(store, archive, name, form.author), maxlen=1)
    services().queue.wake()
    with store.reading() as session:
        corpus = corpus_or_404(session, loaded.corpus_id or 0)
        return LoadedArchive(described_corpus(session, corpus), loaded.remarks)
