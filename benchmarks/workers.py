"""Two single-threaded workers against one: `python -m benchmarks.workers --help`."""

import os
import re
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
import psutil
from sqlalchemy import func, select

from annotator.corpus.corpora import create_corpus, unused_name
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.models.preannotation import request_parses, waiting_corpora
from annotator.models.queue import Queue
from annotator.store.engine import Store
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, Revision, StoredSentence
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import repeated_ewt
from parser_backend.formats.source import Source
from parser_backend.layers import default_layers
from parser_backend.pipeline.parser import Parser

_FORM = re.compile(r"^\d+\t([^\t]+)", re.MULTILINE)
_WARMING_UP = 160
_POLL_SECONDS = 0.1
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Run(NamedTuple):
    seconds: float
    processor_seconds: float


@contextmanager
def running_worker(home: Home) -> Iterator[None]:
    command = [sys.executable, "-m", "annotator", "worker"]
    environment = os.environ | home.environment() | _ONE_THREAD
    # Each in its own session, as services are: Linux shares processors out by session.
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            yield
        finally:
            process.terminate()


def processor_seconds() -> float:
    return sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children(recursive=True))


def new_corpus(store: Store, lines: Sequence[str]) -> int:
    with store.writing() as session:
        name = unused_name(session, "workers")
        corpus = create_corpus(session, name, "en", "ud", default_layers("ud"))
    source = Source("ewt", "\n".join(lines).encode())
    deque(import_file(store, corpus, source, Parser(), ImportRequest("tokens", parse=False)))
    return corpus.id


def parsed(store: Store, corpus_id: int) -> Run:
    """From asking for a corpus's parses until each sentence has one on each layer."""
    started = Run(time.perf_counter(), processor_seconds())
    with store.writing() as session:
        corpus = session.get_one(Corpus, corpus_id)
        request_parses(session, corpus, Parser())
    with closing(Queue(store)) as queue:
        queue.wake()
    while _is_waiting(store):
        time.sleep(_POLL_SECONDS)
    run = Run(
        time.perf_counter() - started.seconds, processor_seconds() - started.processor_seconds
    )
    with store.reading() as session:
        ids = sentences_of(corpus_id).with_only_columns(StoredSentence.id).order_by(None)
        stored = session.scalar(select(func.count()).where(Revision.sentence_id.in_(ids)))
    if stored != corpus.parse_total * len(corpus.layers):
        raise click.ClickException(f"{corpus.parse_total} sentences got {stored} predictions")
    return run


def _is_waiting(store: Store) -> bool:
    with store.reading() as session:
        return bool(waiting_corpora(session))


def timed(store: Store, workers: int, lines: Sequence[str]) -> Run:
    """Once the workers have loaded their models."""
    warm_up, measured = (
        new_corpus(store, lines[-_WARMING_UP:]),
        new_corpus(store, lines[:-_WARMING_UP]),
    )
    with ExitStack() as running:
        for _ in range(workers):
            running.enter_context(running_worker(store.home))
        parsed(store, warm_up)
        return parsed(store, measured)


@click.command()
@data_option
@click.option("--database", metavar="URL", help="A scratch database. By default, a SQLite file.")
@click.option("--sentences", type=click.IntRange(min=1), default=600, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=3, show_default=True)
def main(data: Path, database: str | None, sentences: int, rounds: int) -> None:
    """Parse EWT's tokens on the usual layers, in turns, so that a busy machine slows both."""
    blocks = repeated_ewt(data, sentences + _WARMING_UP)
    lines = [" ".join(_FORM.findall(block)) for block in blocks]
    pairs = []
    with TemporaryDirectory() as folder, closing(Store(Home(Path(folder), database))) as store:
        for _ in range(rounds):
            one, two = (timed(store, workers, lines) for workers in (1, 2))
            pairs.append((one, two))
            click.echo(f"One worker {one.seconds:.1f} s, two {two.seconds:.1f} s")
    speed = median(one.seconds / two.seconds for one, two in pairs)
    work = median(two.processor_seconds / one.processor_seconds for one, two in pairs)
    report("Speed of two workers against one", speed, "{:.2f} times", at_least=1.7)
    report("Processor time of two workers against one", work, "{:.2f} times")


if __name__ == "__main__":
    main()
