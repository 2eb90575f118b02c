"""Several processes on one install."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from annotator.store.authors import ensure_author
from annotator.store.conventions import LabelsInUse, conventions_of
from annotator.store.tables import AuthorKind
from parser_backend.layers import get_layer
from parser_backend.sentence import Sentence

FIRST_START = """
import sys
from annotator.home import Home
from annotator.models.queue import Queue
from annotator.store.engine import Store
print(flush=True)
sys.stdin.read()
home = Home.from_environment()
print(home.secret_key())
Queue(Store(home))
"""


def at_once(store, write, values):
    """Each in a transaction of its own. All have begun before any commits, where that can be."""
    all_begun = threading.Barrier(1 if store.engine.name == "sqlite" else len(values))

    def transaction(value):
        with store.writing() as session:
            session.connection()
            all_begun.wait(60)
            return write(session, value)

    with ThreadPoolExecutor(len(values)) as pool:
        return list(pool.map(transaction, values))


@pytest.mark.unmigrated
def test_simultaneous_first_starts_make_one_database_and_one_key(home):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | home.environment()
    starts = [
        subprocess.Popen([sys.executable, "-c", FIRST_START], env=environment, **pipes)
        for _ in range(3)
    ]
    for start in starts:
        start.stdout.readline()
    for start in starts:
        start.stdin.close()
    assert [start.stdout.read().strip() for start in starts] == [home.secret_key()] * 3
    assert [start.wait() for start in starts] == [0, 0, 0]
    assert home.file("secret-key").stat().st_mode & 0o777 == 0o600


def test_a_new_author_who_writes_twice_at_once_is_one_author(store):
    def write(session, _):
        return ensure_author(session, "model", AuthorKind.MODEL).id

    assert len(set(at_once(store, write, range(4)))) == 1


def test_labels_that_are_added_at_once_are_all_kept(project):
    sentence, labels = Sentence.from_forms(["Oslo"]), ["FJORD", "PORT", "TOWN", "CAPE"]

    def write(session, label):
        used = LabelsInUse()
        used.add("entities", get_layer("entities").read(f"Oslo = {label}", sentence).value)
        used.store(session, project.corpus)

    at_once(project.store, write, labels)
    with project.store.reading() as session:
        [known] = conventions_of(session, project.corpus, "entities").label_sets.values()
    assert known.labels.issuperset(labels)
