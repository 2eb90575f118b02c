"""Syncing a corpus with a folder on the server's machine."""

from typing import Annotated

from msgspec import Struct

from annotator.corpus.sync import folder
from annotator.corpus.sync.report import SyncReport, SyncRequest
from annotator.store.accounts import Role
from annotator.web.access import Who, needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.services import corpus_or_404, services

operations = Operations("Sync")

_FOLDER = "/corpora/<int:corpus_id>/folder"


class Folder(Struct):
    folder: str | None


class NewFolder(Input):
    folder: Annotated[str | None, about("Its whole path, or null to unlink it.")]


@operations.get(_FOLDER)
@needs(Role.MANAGER)
def get_folder(corpus_id: int) -> Folder:
    """The folder that is linked to the corpus, if any."""
    with services().store.reading() as session:
        return Folder(folder.linked_folder(session, corpus_or_404(session, corpus_id)))


@operations.post(_FOLDER)
@needs(Who.ADMINISTRATOR)
def link_folder(corpus_id: int, body: NewFolder) -> Folder:
    """Let the corpus's managers sync with a folder. Nothing is read or written yet."""
    with services().store.writing() as session:
        folder.link_folder(session, corpus_or_404(session, corpus_id), body.folder)
    return get_folder(corpus_id)


@operations.post("/corpora/<int:corpus_id>/sync")
@needs(Role.MANAGER)
def sync_folder(corpus_id: int, body: SyncRequest) -> SyncReport:
    """Merge the linked folder with the corpus, as `annotator sync` does.

    Conflicts and errors are listed by file, and cost no other sentence.
    """
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    report = folder.sync_linked_folder(services().store, corpus, services().parser, body)
    if not body.dry_run:
        services().queue.wake()
    return report
