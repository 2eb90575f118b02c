"""Import and export of CoNLL-U, against the `conllu` package only reading the same file."""

import filecmp
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import count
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
from benchmarks.releases import CHECKOUT, first_release
from benchmarks.repeating import CORPUS, EWT_SENTENCES, repeated_ewt
from benchmarks.timing import compile_to_bytecode
from parser_backend.formats.source import Source
from parser_backend.pipeline.parser import Parser

_READ = "import conllu, sys\nfor _ in conllu.parse_incr(open(sys.argv[1], encoding='utf-8')): pass"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    child_megabytes: float
    """Of its largest child process."""

    def __str__(self) -> str:
        return "{:.1f} s, {:.1f} s of CPU, {:.0f} MB".format(*self)


def cost_of(home: Home, *arguments: str | Path, source: Path = CHECKOUT) -> Cost:
    """Of a whole Python process, from its start. Its memory is watched from outside."""
    started, peak, child_peak = time.perf_counter(), 0, 0
    environment = os.environ | home.environment() | {"PYTHONPATH": str(source)}
    process = psutil.Popen([sys.executable, *arguments], env=environment, cwd=source)
    ticks = count()
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, process.memory_info().rss)
        if next(ticks) % 10 == 0:  # Listing them would take time from what is measured.
            with suppress(psutil.NoSuchProcess):
                child_peak = max([child_peak, *(c.memory_info().rss for c in process.children())])
        time.sleep(0.02)
    _, status, usage = ended
    if status:
        raise click.ClickException(f"this failed: python {' '.join(map(str, arguments))}")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, cpu_seconds, peak / 1e6, child_peak / 1e6)


def costs(data: Path, sentences: int, source: Path = CHECKOUT) -> dict[str, Cost]:
    """Reading is timed before and after the two commands, and the mean is taken."""
    with TemporaryDirectory() as folder:
        home, file, copy = Home(Path(folder)), Path(folder, "in.conllu"), Path(folder, "out.conllu")
        with file.open("w", encoding="utf-8", newline="\n") as text:
            text.writelines(repeated_ewt(data, sentences))
        before = cost_of(home, "-c", _READ, file)
        command = partial(cost_of, home, "-m", "annotator", source=source)
        imported = command("import", CORPUS, file, "--no-parse")
        exported = command("export", CORPUS, "--to", "conllu", "-o", copy)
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
    compile_to_bytecode()
    with first_release() as release:
        old = costs(data, 10 * sentences, release)
    small, large = costs(data, sentences), costs(data, 10 * sentences)
    for size, measured in ((sentences, small), (10 * sentences, large)):
        for task, cost in measured.items():
            click.echo(f"{task}, {size:,} sentences: {cost}")
    for task, most in (("import", 3), ("export", 1)):
        ratio = large[task].seconds / large["reading"].seconds
        report(f"{task} against reading", ratio, "{:.2f} times", at_most=most)
        click.echo(f"{task} in release 0.1.0: {old[task]}")
        since = large[task].seconds / old[task].seconds
        report(f"{task} against 0.1.0", since, "{:.2f} times", at_most=1)
        report(f"memory of {task}", large[task].megabytes, "{:.0f} MB", at_most=300)
        growth = large[task].megabytes / small[task].megabytes
        report(f"memory of {task} at ten times the size", growth, "{:.2f} times", at_most=1.2)
    held = held_milliseconds(data, sentences)
    report("import's transactions, 95th percentile", quantiles(held, n=20)[-1], "{:.0f} ms")
    report("import's longest transaction", max(held), "{:.0f} ms", at_most=100)


if __name__ == "__main__":
    main()
