"""What a version stores, kept for all later ones to open. Run it to add this version's folder.

The sentences are the tests' own, and their annotations are model-labelled.
"""

import gzip
import json
from contextlib import closing
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import select

from annotator.corpus.corpora import require_corpus
from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.notation import decisions_of
from annotator.store.sentences import sentences_of, unpack_sentence, unpack_tokenisation
from annotator.store.status import load_versions
from annotator.store.tables import Comment
from annotator.team.accounts import require_account
from annotator.team.batches import batches_of, progress_of
from annotator.team.courses import courses_of
from annotator.team.logins import issue_token
from parser_backend import Parser
from parser_backend.drawing.renderer import Renderer
from parser_backend.layers import LAYER_NAMES
from tests.support.archives import pack
from tests.support.full_corpus import live_in
from tests.support.projects import Project
from tests.support.releases import zip_of

VERSIONS = Path(__file__).parent / "versions"


def contents(store):
    """What its users would miss, in terms that do not depend on the tables."""
    with store.reading() as session:
        corpus = require_corpus(session, "trial")
        batches = progress_of(session, session.scalars(batches_of(corpus)).all())
        found = {
            "settings": [corpus.language, corpus.token_style, corpus.layers, corpus.guidelines],
            "sentences": [sentence(session, r) for r in session.scalars(sentences_of(corpus.id))],
            "batches": [[holder(each.batch), each.finished, each.total] for each in batches],
            "courses": [[course.title, course.required] for course in courses_of(session, corpus)],
            "release": sha256(zip_of(store)).hexdigest(),
        }
    return json.loads(json.dumps(found))


def holder(batch):
    return batch.holder and batch.holder.name


def sentence(session, row):
    unpacked = unpack_sentence(row)
    comments = session.scalars(select(Comment).filter_by(sentence_id=row.id).order_by(Comment.id))
    return {
        "text": [row.key, row.document.name, unpacked.text, unpacked.words],
        "metadata": [field[:2] for field in unpacked.metadata],
        "comments": [[comment.author.name, comment.text] for comment in comments],
        "layers": {
            layer: [versions.stage(), [revision(each) for each in versions.revisions]]
            for (_, layer), versions in load_versions(session, [row.id]).items()
        },
    }


def revision(row):
    """Its decisions show that its notation still means the same."""
    decisions = decisions_of(row, unpack_tokenisation(row.tokenisation))
    return [row.author.name, row.state, row.created_at.isoformat(), row.text, decisions]


def keep(folder, home):
    with closing(Store(home)) as store, closing(Renderer()) as renderer:
        project = Project(store, Parser(), renderer)
        for layer in LAYER_NAMES:
            project.switch_on(layer)
        live_in(project)
        with store.writing() as session:
            token = issue_token(session, require_account(session, "ana"), "fixture")
        folder.mkdir(parents=True)
        (folder / "archive.zip").write_bytes(pack(store))
        facts = {"token": token, "contents": contents(store)}
    database = (home.folder / "annotator.sqlite").read_bytes()
    (folder / "annotator.sqlite.gz").write_bytes(gzip.compress(database, mtime=0))
    (folder / "facts.json").write_text(json.dumps(facts, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        keep(VERSIONS / version("sembank-annotator"), Home(Path(scratch)))
