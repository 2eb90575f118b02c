"""Releases of a project's corpus, as their files."""

from collections import deque
from io import BytesIO
from zipfile import ZipFile

from annotator.corpus.corpora import require_corpus
from annotator.snapshots.releases.builder import make_release
from annotator.snapshots.releases.card import ReleaseSpec
from annotator.snapshots.releases.storage import bytes_of, require_release


def release(project, name="v1", **options):
    deque(make_release(project.store, project.corpus.id, ReleaseSpec(name, **options)), maxlen=0)
    return files_in(zip_of(project.store, name, project.corpus.name))


def zip_of(store, name="v1", corpus="trial"):
    with store.reading() as session:
        found = require_release(session, require_corpus(session, corpus), name)
        return b"".join(bytes_of(session, found))


def files_in(content):
    with ZipFile(BytesIO(content)) as zipped:
        return {name.partition("/")[2]: zipped.read(name).decode() for name in zipped.namelist()}
