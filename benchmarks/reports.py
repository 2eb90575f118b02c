"""The time and memory of the statistics and the consistency report, as a corpus grows."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import psutil

from annotator.home import Home
from annotator.reports.builder import REPORTS, ReportBuilder
from annotator.reports.facts import ReportSettings
from annotator.store.conventions import conventions_of
from annotator.store.engine import Store
from annotator.store.tables import Corpus
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import build_corpus

# Within one round of EWT, so that the larger corpus has new words all through.
SIZES = (1_600, 16_000)


def measure(folder: Path, name: str) -> tuple[float, float]:
    """Seconds of CPU time, and the most megabytes that the process held after any step."""
    with closing(Store(Home(folder))) as store, store.reading() as session:
        corpus = session.get_one(Corpus, 1)
        settings = ReportSettings("ud", conventions_of(session, corpus, "ud"))
        started = time.process_time()
        steps = ReportBuilder(store.home).make(session, corpus, REPORTS[name], settings)
        most = max(psutil.Process().memory_info().rss for _ in steps)
        return time.process_time() - started, most / 1e6


@click.command()
@data_option
def main(data: Path) -> None:
    for size in SIZES:
        with TemporaryDirectory() as folder:
            build_corpus(Home(Path(folder)), data, size)
            for name in REPORTS:
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    seconds, megabytes = fresh.submit(measure, Path(folder), name).result()
                report(f"{name} of {size:,} sentences: CPU time", seconds, "{:.1f} s")
                report(f"{name} of {size:,} sentences: memory", megabytes, "{:.0f} MB")


if __name__ == "__main__":
    main()
