"""`annotator import` of news with GFL, UD, frames and AMR, against release 0.1.0's."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from annotator.home import Home
from annotator.store.engine import DATABASE_FILE
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.releases import CHECKOUT, first_release
from benchmarks.timing import compile_to_bytecode
from benchmarks.transfer import Cost, cost_of
from parser_backend.training.datasets.files import archived

_LAYERS = ("gfl", "ud", "frames", "amr")


def import_cost(source: Path, lines: list[str]) -> Cost:
    """Of the whole command, on an empty data folder."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "news.txt")
        file.write_text("\n".join(lines), encoding="utf-8")
        command = ["import", "news", str(file), "--from", "lines", "--layers", ",".join(_LAYERS)]
        cost = cost_of(Home(Path(folder)), "-m", "annotator", *command, source=source)
        with closing(sqlite3.connect(Path(folder, DATABASE_FILE))) as database:
            [stored] = database.execute("SELECT count(*) FROM revisions").fetchone()
    if stored != len(lines) * len(_LAYERS):
        raise click.ClickException(f"{len(lines)} sentences got {stored} predictions")
    return cost


@click.command()
@data_option
@click.option("--sentences", type=click.IntRange(min=1), default=1997, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=3, show_default=True)
def main(data: Path, sentences: int, rounds: int) -> None:
    """Run each version in turn, on two cores."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    compile_to_bytecode()
    [news] = archived(data / "parallel" / "ntrex.tar.xz", "*src.eng.txt")
    lines, pairs = [line for _, line in news.lines()][-sentences:], []
    with first_release() as release:
        for _ in range(rounds):
            old, new = (import_cost(source, lines) for source in (release, CHECKOUT))
            click.echo(f"Release 0.1.0: {old}. Now: {new}")
            pairs.append((old, new))
    speed = median(old.seconds / new.seconds for old, new in pairs)
    report("Speed of import with four layers, against 0.1.0", speed, "{:.2f} times", at_least=3)
    work = median(new.cpu_seconds / old.cpu_seconds for old, new in pairs)
    report("Its processor time, against 0.1.0", work, "{:.2f} times")
    further = max(new.child_megabytes for _, new in pairs)
    report("Memory for a further core", further, "{:.0f} MB", at_most=300)


if __name__ == "__main__":
    main()
