"""Import and export of CoNLL-U, against the `conllu` package only reading the same file."""

import filecmp
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

import click
import psutil
from sqlalchemy.orm import Session

from annotator.corpus.corpora import create_corpus
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.store.engine import Store
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import CORPUS, EWT_SENTENCES, repeated_ewt
from parser_backend.formats.source import Source
from parser_backend.pipeline.parser import Parser

_READ = "import conllu, sys\nfor _ in conllu.parse_incr(open(sys.argv[1], encoding='utf-8')): pass"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost_of(home: Home, *arguments: str | Path) -> Cost:
    """Of a whole Python process, from its start. Its memory is watched from outside."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], env=os.environ | home.environment())
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    _, status, usage = ended
    if status:
        raise click.ClickException(f"this failed: python {' '.join(map(str, arguments))}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak / 1e6)


def costs(data: Path, sentences: int) -> dict[str, Cost]:
    """Reading is timed before and after the two commands, and the mean is taken."""
    with TemporaryDirectory() as folder:
        home, file, copy = Home(Path(folder)), Path(folder, "in.conllu"), Path(folder, "out.conllu")
        with file.open("w", encoding="utf-8", newline="\n") as text:
            text.writelines(repeated_ewt(data, sentences))
        before = cost_of(home, "-c", _READ, file)
        imported = cost_of(home, "-m", "annotator", "import", CORPUS, file, "--no-parse")
        exported = cost_of(home, "-m", "annotator", "export", CORPUS, "--to", "conllu", "-o", copy)
        after = cost_of(home, "-c", _READ, file)
        if not filecmp.cmp(file, copy, shallow=False):
            raise click.ClickException("the export differs from the file that was imported")
    reading = Cost(*((one + other) / 2 for one, other in zip(before, after, strict=True)))
    return {"reading": reading, "import": imported, "export": exported}


def held_milliseconds(data: Path, sentences: int) -> list[float]:
    """Each write transaction of an import, and of a second that annotates the same sentences."""
    content, held = "".join(repeated_ewt(data, sentences)).encode(), []
    with TemporaryDirectory() as folder, closing(Store(Home(Path(folder)))) as store:
        with store.writing() as session:
            corpus = create_corpus(session, CORPUS, "en", "ud", ["ud", "gfl"])
        writing = store.writing

        @contextmanager
        def timed(*, staged: bool = False) -> Iterator[Session]:
            started = time.perf_counter()
            with writing(staged=staged) as session:
                yield session
            held.append(1000 * (time.perf_counter() - started))

        with patch.object(store, "writing", timed):
            for name in ("first", "second"):
                deque(
                    import_file(
                        store, corpus, Source(name, content), Parser(), ImportRequest(author=name)
                    ),
                    0,
                )
    return held


@click.command()
@click.option("--sentences", default=EWT_SENTENCES, show_default=True, help="The smaller size.")
@data_option
def main(sentences: int, data: Path) -> None:
    small, large = costs(data, sentences), costs(data, 10 * sentences)
    for size, measured in ((sentences, small), (10 * sentences, large)):
        for task, cost in measured.items():
            figures = "{:.1f} s, {:.1f} s of CPU, {:.0f} MB".format(*cost)
            click.echo(f"{task}, {size:,} sentences: {figures}")
    for task, most in (("import", 3), ("export", 1)):
        ratio = large[task].seconds / large["reading"].seconds
        report(f"{task} against reading", ratio, "{:.2f} times", at_most=most)
        report(f"memory of {task}", large[task].megabytes, "{:.0f} MB", at_most=300)
        growth = large[task].megabytes / small[task].megabytes
        report(f"memory of {task} at ten times the size", growth, "{:.2f} times", at_most=1.2)
    held = held_milliseconds(data, sentences)
    report("import's transactions, 95th percentile", quantiles(held, n=20)[-1], "{:.0f} ms")
    report("import's longest transaction", max(held), "{:.0f} ms", at_most=100)


if __name__ == "__main__":
    main()
