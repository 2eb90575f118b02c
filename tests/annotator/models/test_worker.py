"""Real workers, as `annotator worker` and `annotator serve` start them."""

import signal
from collections import Counter
from contextlib import closing
from dataclasses import replace

import psutil
import pytest
from huey import SqliteHuey
from sqlalchemy import select, text

from annotator.home import Home
from annotator.models.preannotation import BLOCK, Block, progress
from annotator.models.queue import Queue
from annotator.models.training_run import TRAINING_LOCK
from annotator.models.trainings import begin
from annotator.store.engine import Store
from annotator.store.models import Training, register
from annotator.store.tables import Corpus, ModelKind, Revision
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.training.plan import Plan
from tests.support.api import on_sqlite
from tests.support.projects import Project
from tests.support.servers import Server, WorkerCommand, wait_until
from tests.support.tasks import parse_queued, run_next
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
    """It has stored the bundled model's part, and awaits the endpoint's. Nobody wakes the other."""
    with project.store.writing() as session:
        register(session, "far", ModelKind.ENDPOINT, endpoint.url, ["ud"], 600)
    project.use(parse=False, ud="far")
    request(project, 20, noun="hang")
    doomed = start_worker()
    wait_until(lambda: endpoint.requests)
    assert predictions(project) == {(id_, "gfl"): 1 for id_ in project.ids[:8]}
    endpoint.mended.add("hang")
    start_worker()
    wait_until(lambda: parsing(project).waiting == 15)
    assert {id_ for id_, layer in predictions(project) if layer == "ud"} == {*project.ids[15:]}
    doomed.kill()
    wait_until(lambda: not parsing(project).waiting)
    assert predictions(project) == one_each(project)


@on_postgresql
def test_workers_on_two_hosts_share_the_sentences_and_outlast_a_lost_connection(
    project, start_worker
):
    with project.store.holding(Block(project.corpus.id, 0).lock):
        request(project, 40)
        workers = [start_worker(), start_worker()]
        wait_until(lambda: parsing(project).waiting == 15)
        assert {id_ for id_, _ in predictions(project)} == {*project.ids[15:]}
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


def test_each_block_is_a_task_and_repeating_tasks_does_not_lengthen_the_queue(project):
    request(project, 4 * BLOCK - 1)
    with closing(Queue(project.store)) as queue:
        queue.wake()
        queue.wake()
        assert queue.parsing.huey.pending_count() == 1
        run_next(queue.parsing)
        assert [run_next(queue.parsing), run_next(queue.parsing)] == [BLOCK - 1, BLOCK]
        for start in (0, BLOCK, 2 * BLOCK):
            queue.parsing.parse(project.corpus.id, start)
        assert sum(run_next(queue.parsing) for _ in range(5)) == 2 * BLOCK
        assert queue.parsing.huey.pending_count() <= 1
    assert predictions(project) == one_each(project)


@pytest.mark.parametrize("into", ["another corpus", "the same corpus"])
def test_a_pasted_sentence_waits_for_one_block_of_a_large_import(project, into):
    request(project, 10 * BLOCK - 1)
    target = project
    if into == "another corpus":
        target = Project(project.store, project.parser, project.renderer, name="other")
    with closing(Queue(project.store)) as queue:
        queue.wake()
        run_next(queue.parsing)
        request(target, 1, noun="Raft")
        queue.wake()
        assert [run_next(queue.parsing) for _ in range(3)] == [0, BLOCK - 1, 1]
    assert not target.open(-1).awaits_parser


@on_sqlite
def test_parsing_that_waited_under_the_first_release_goes_on(project, start_worker):
    """That release left a task of its own in the same file."""
    request(project, 2)
    old = SqliteHuey("annotator", filename=str(project.store.home.file("queue.sqlite")))
    with closing(old.storage):
        old.task(name="preannotate")(print)()
    start_worker()
    wait_until(lambda: not parsing(project).waiting)
    assert predictions(project) == one_each(project)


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
    with closing(Queue(project.store, one_of_many=True)) as queue:
        queue.wake()
        assert [run_next(queue.parsing), run_next(queue.parsing)] == [0, 0]
        assert [task.args for task in queue.parsing.huey.pending()] == [(project.corpus.id, 0)]
    assert cause in caplog.text
    assert (parsing(project).waiting, parsing(project).failed) == (2, 0)
    parse_queued(project.store)
    assert (parsing(project).waiting, parsing(project).failed) == (0, 2)


@on_postgresql
def test_a_host_that_has_the_model_parses_beside_one_that_lacks_it(home, project, start_worker):
    home.file("own").symlink_to(BUNDLED_MODEL)
    with project.store.writing() as session:
        register(session, "own", ModelKind.FOLDER, "own", ["ud"])
    project.use(parse=False, ud="own")
    request(project, 2 * BLOCK)
    elsewhere = start_worker()
    said = [elsewhere.process.stderr.readline() for _ in range(2)]
    assert "Leaving the corpus `trial` to other workers: the model `own` is not" in said[1]
    start_worker(home)
    wait_until(lambda: not parsing(project).waiting)
    assert predictions(project) == one_each(project)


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


@on_sqlite
def test_parsing_goes_on_during_a_training_which_outlasts_its_worker(project, start_worker):
    def trainer(worker):
        descendants = psutil.Process(worker.process.pid).children(recursive=True)
        return descendants[1:] and descendants[1]

    def training():
        with project.store.reading() as session:
            return session.get_one(Training, 1)

    project.add(HARBOUR)
    begin(project.store, project.corpus.id, Plan(layers=("ud",), epochs=1000))
    first = start_worker()
    child = wait_until(lambda: trainer(first))
    child.suspend()  # It would only take the processor.
    try:
        request(project, 2)
        wait_until(lambda: not parsing(project).waiting)
        child.parent().terminate()
    finally:
        child.terminate()
        child.resume()
    wait_until(lambda: (again := trainer(first)) and again != child)
    assert (training().status, training().failure) == ("active", None)
    trainer(first).kill()
    assert "its process ended with status -9" in wait_until(lambda: training().failure)
