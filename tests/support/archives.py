"""Archives as bytes."""

from collections import deque

from annotator.corpus.corpora import require_corpus
from annotator.snapshots.archives.loader import load_archive
from annotator.snapshots.archives.reader import open_archive
from annotator.snapshots.archives.writer import archive_of
from parser_backend.formats.source import Source


def pack(store, name="trial"):
    with store.reading() as session:
        return b"".join(archive_of(session, require_corpus(session, name)))


def load(store, content, name="trial", author=None):
    with open_archive(Source("a.zip", content)) as archive:
        [arrival] = deque(load_archive(store, archive, name, author), maxlen=1)
    return arrival
