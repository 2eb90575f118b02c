"""Real workers, as `annotator worker` and `annotator serve` start them."""

import signal
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import replace

import psutil
import pytest
from sqlalchemy import select, text

from annotator.home import Home
from annotator.models.preannotation import claim_batch, progress
from annotator.models.queue import Queue
from annotator.models.training_run import TRAINING_LOCK
from annotator.models.trainings import begin
from annotator.models.worker import Worker
from annotator.store.engine import Store
from annotator.store.models import Training, register
from annotator.store.tables import Corpus, ModelKind, Revision
from parser_backend.training.adapting.plan import Plan
from tests.support.projects import Project
from tests.support.servers import Server, WorkerCommand, wait_until
from tests.support.treebanks import HARBOUR

on_postgresql = pytest.mark.parametrize("home", ["postgresql"], indirect=True)


def request(project, number, start=0, noun="Boat"):
    lines = "".join(f"{noun} {n} leaks .\n" for n in range(start, start + number))
    list(project.importing(lines, format="tokens", parse=True))


def parsing(project):
    with project.store.reading() as session:
        return progress(session, session.get_one(Corpus, project.corpus.id))


def predictions(project):
    with project.store.reading() as session:
        return Counter(map(tuple, session.execute(select(Revision.sentence_id, Revision.layer))))


def one_each(project):
    return {(id_, layer): 1 for id_ in project.ids for layer in ("gfl", "ud")}


@pytest.fixture
def start_worker(home, tmp_path):
    """On PostgreSQL, each has an empty data folder, as on another host."""
    started = []

    def start(at=None):
        elsewhere = replace(home, folder=tmp_path / f"host-{len(started)}")
        started.append(WorkerCommand(at or (elsewhere if home.database_url else home)))
        return started[-1]

    yield start
    assert [log for worker in started if "Traceback" in (log := worker.kill())] == []


def test_an_idle_worker_gives_way_to_one_that_still_parses(tmp_path, parser, renderer):
    server = Server(Home(tmp_path))
    with closing(Store(server.home)) as store:
        try:
            project = Project(store, parser, renderer)
            first = wait_until(psutil.Process(server.process.pid).children)[0]
            for number in (0, 1):
                request(project, 1, number)
                wait_until(lambda: not parsing(project).waiting)
                wait_until(lambda: not first.is_running())
            assert predictions(project) == one_each(project)
        finally:
            assert "Traceback" not in server.kill()


def test_a_worker_killed_in_mid_batch_leaves_one_prediction_each(project, endpoint, start_worker):
    """It has stored the bundled model's part of the batch, and awaits the endpoint's."""
    with project.store.writing() as session:
        register(session, "far", ModelKind.ENDPOINT, endpoint.url, ["ud"], 600)
    project.use(parse=False, ud="far")
    request(project, 20, noun="hang")
    doomed = start_worker()
    wait_until(lambda: endpoint.requests)
    assert predictions(project) == {(id_, "gfl"): 1 for id_ in project.ids[:8]}
    with claim_batch(project.store, project.corpus.id) as rows:
        assert [row.id for row in rows] == project.ids[15:]
    doomed.kill()
    endpoint.mended.add("hang")
    assert parsing(project).waiting == 20
    start_worker()
    wait_until(lambda: not parsing(project).waiting)
    assert predictions(project) == one_each(project)


@on_postgresql
def test_workers_on_two_hosts_share_the_sentences_and_outlast_a_lost_connection(
    project, start_worker
):
    with ExitStack() as claims:
        request(project, 40)
        kept = claims.enter_context(claim_batch(project.store, project.corpus.id))
        workers = [start_worker(), start_worker()]
        wait_until(lambda: parsing(project).waiting == 15)
        assert not {id_ for id_, _ in predictions(project)}.intersection(row.id for row in kept)
    wait_until(lambda: not parsing(project).waiting)
    with project.store.writing() as session:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        session.execute(
            text(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {others}")
        )
    request(project, 5, 40)
    wait_until(lambda: not parsing(project).waiting)
    assert predictions(project) == one_each(project)
    workers[0].process.send_signal(signal.SIGINT)
    assert workers[0].process.wait(30) == 0


def test_claims_never_overlap_and_come_back(project):
    request(project, 40)

    def claimed():
        rows = claims.enter_context(claim_batch(project.store, project.corpus.id))
        return [row.position for row in rows]

    with ExitStack() as claims:
        batches = [claimed() for _ in range(4)]
    assert batches == [[*range(8)], [*range(15, 31)], [*range(31, 40)], []]
    with ExitStack() as claims:
        assert claimed() == batches[0]


def test_a_call_reaches_one_worker_once(store):
    with closing(Queue(store)) as here, closing(Queue(store)) as there:
        here.wake()
        here.wake()
        assert [there.await_call(0), there.await_call(0)] == [True, False]


@pytest.mark.parametrize(
    ("kind", "location", "cause"),
    [
        (ModelKind.FOLDER, "models/own", "the model `own` is not in "),
        (ModelKind.PLUGIN, "absent", "the plug-in `absent` is not installed here"),
    ],
)
def test_what_a_host_cannot_run_is_left_to_others(project, caplog, kind, location, cause):
    with project.changing() as (session, corpus):
        register(session, "own", kind, location, ["ud"])
        corpus.name = f"for {project.store.engine.name}"
    project.use(parse=False, ud="own")
    request(project, 2)
    with closing(Queue(project.store)) as queue:
        assert Worker(project.store, queue, project.parser, one_of_many=True).preannotate() == 0
        assert cause in caplog.text
        assert (parsing(project).waiting, parsing(project).failed) == (2, 0)
        Worker(project.store, queue, project.parser).preannotate()
    assert (parsing(project).waiting, parsing(project).failed) == (0, 2)


@on_postgresql
def test_a_training_is_taken_up_by_a_host_that_has_its_sentences(home, project, start_worker):
    def training():
        with project.store.reading() as session:
            return session.get_one(Training, 1)

    project.add(HARBOUR)
    begin(project.store, project.corpus.id, Plan(layers=("ud",), epochs=1))
    elsewhere = start_worker()
    said = [elsewhere.process.stderr.readline() for _ in range(2)]
    assert "Leaving the training of `trial-1` to other workers: its sentences are not" in said[1]
    assert (training().status, training().doing) == ("active", "Waiting")
    start_worker(home)
    wait_until(lambda: training().doing != "Waiting")
    with project.store.holding(TRAINING_LOCK, wait=False) as is_free:
        assert (is_free, training().failure) == (False, None)
