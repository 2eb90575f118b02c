"""`parse`, `import` and the worker, with real child processes."""

from collections import deque
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from annotator import process_pool
from annotator.cli import main
from annotator.models import worker
from annotator.models.parse_processes import parse_on_all_cores
from annotator.models.preannotation import BLOCK, Block
from annotator.models.queue import Queue
from annotator.store.models import register
from annotator.store.notation import Notation
from annotator.store.tables import ModelKind
from parser_backend import Item, Sentence
from parser_backend.layers.base import Conventions
from parser_backend.pipeline import parser as pipeline
from tests.annotator.models.test_worker import one_each, parsing, predictions, request
from tests.support.api import on_sqlite
from tests.support.servers import wait_until
from tests.support.tasks import parse_queued, run_next

PROSE = """Ann didn't say that the 3 old ferries (built in Oslo) were sold. Who bought them?

"Take care of it," he wrote to @ben :-) on 4 May 1999, and Sue and Bob gave up.

It's $5.50 < $7 * 2 | more_or_less # ~ \\ { } [ x ] ; they did too.

Goats climb. Gulls beg for bread, and get it.
"""


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setenv("ANNOTATOR_CORES", "2")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))


def children(word):
    running = (c for c in psutil.Process().children() if c.status() != psutil.STATUS_ZOMBIE)
    return [child for child in running if word in child.cmdline()]


def test_parse_writes_the_same_from_a_child_as_from_one_process(monkeypatch, caplog):
    def parsed(*options):
        result = CliRunner().invoke(main, ["parse", "-", "--to", "jsonl", *options], PROSE)
        assert result.exit_code == 0, result.output
        return result.stdout, result.stderr

    alone = parsed()
    assert '"guesses"' in alone[0]
    monkeypatch.setattr(pipeline, "_CHARACTERS_PER_BATCH", 1)
    assert parsed("--cores", "1") == alone
    monkeypatch.setattr("annotator.parsing.Parser", None)  # Only a child can parse now.
    monkeypatch.setattr(process_pool._Pool, "_take", lambda _: None)
    assert parsed("--cores", "2") == alone
    assert (caplog.text, children("annotator.process_pool")) == ("", [])


def test_a_prediction_is_stored_as_checking_it_would_store_it(parser):
    spaced = (Item(Sentence.from_forms(line.split())) for line in PROSE.split("\n\n"))
    for item in (*parser.parse(PROSE), *parser.annotate(spaced, parser.usual_layers)):
        assert len(item.annotations) == len(parser.usual_layers)
        for annotation in item.annotations:
            quick = Notation.of_prediction(annotation, item.sentence)
            checked = Notation.of(annotation, item.sentence, Conventions())
            assert (quick.text, quick.canonical) == (checked.text, checked.canonical)


def test_an_import_whose_child_is_killed_ends_with_one_prediction_each(project):
    request(project, 20 * BLOCK - 1)
    with closing(parse_on_all_cores(project.store, project.parser, project.corpus.id)) as batches:
        next(batches)
        stored = len(predictions(project))
        wait_until(lambda: len(predictions(project)) > stored or not parsing(project).waiting)
        [child] = children("annotator.process_pool")
        child.kill()
        deque(batches)
    assert predictions(project) == one_each(project)
    assert parsing(project).waiting == 0


@on_sqlite
def test_an_endpoint_is_asked_from_one_process(project, endpoint, monkeypatch):
    monkeypatch.setattr(process_pool, "_Pool", None)
    with project.store.writing() as session:
        register(session, "far", ModelKind.ENDPOINT, endpoint.url, ["ud"], 600)
    project.use(parse=False, ud="far")
    request(project, 16 * BLOCK)
    with closing(Queue(project.store, is_further=True)) as queue:
        queue.wake()
        assert [run_next(queue.parsing), run_next(queue.parsing)] == [0, 0]
        assert queue.parsing.shareable() == 0
    with closing(parse_on_all_cores(project.store, project.parser, project.corpus.id)) as batches:
        assert next(batches) < BLOCK


def test_a_further_worker_takes_what_is_free_and_then_ends(project, monkeypatch):
    request(project, 6 * BLOCK - 1)
    with closing(Queue(project.store)) as queue:
        further = worker.FurtherWorkers(project.store.home, queue.parsing)
        queue.wake()
        run_next(queue.parsing)
        run_next(queue.parsing)
        further.add_if_useful()
        assert further._running == []
        monkeypatch.setattr(worker, "SENTENCES_PER_PROCESS", BLOCK)
        run_next(queue.parsing)
        with project.store.holding(Block(project.corpus.id, 3 * BLOCK).lock):
            further.add_if_useful()
            wait_until(lambda: parsing(project).waiting == BLOCK)
            wait_until(lambda: not children("--further"))
    assert parse_queued(project.store) == BLOCK
    assert predictions(project) == one_each(project)
