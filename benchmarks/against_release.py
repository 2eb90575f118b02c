"""The English model's size and parsing time, against those of release 0.1.0, which git has."""

import subprocess
import sys
from pathlib import Path
from statistics import median

import click

from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.releases import CHECKOUT, first_release
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.training.datasets.files import archived

_PARSING = """
import sys, time
from parser_backend import Parser

parser, layers, text = Parser(threads=1), sys.argv[1:], sys.stdin.read()
parser.parse("Ann said that this loads every part of the model.", layers)
started = time.process_time()
parser.parse(text, layers)
print(time.process_time() - started)
"""


def parsing_seconds(source: Path, text: str, layers: list[str]) -> float:
    """Time the library in a folder, in CPU seconds on one thread."""
    command = [sys.executable, "-c", _PARSING, *layers]
    run = subprocess.run(
        command, cwd=source, input=text.encode(), stdout=subprocess.PIPE, check=True
    )
    return float(run.stdout)


@click.command()
@data_option
@click.option("--sentences", type=click.IntRange(min=1), default=200)
@click.option("--rounds", type=click.IntRange(min=1), default=3)
@click.option("--layers", default="gfl,ud,frames,amr")
def main(data: Path, sentences: int, rounds: int, layers: str) -> None:
    """Parse news with each version in turn."""
    size = sum(path.stat().st_size for path in BUNDLED_MODEL.rglob("*") if path.is_file())
    report("English weights", size / 1e6, "{:.1f} MB", at_most=60)
    [news] = archived(data / "parallel" / "ntrex.tar.xz", "*src.eng.txt")
    text = " ".join([line for _, line in news.lines()][-sentences:])
    with first_release() as release:
        ratios = []
        for _ in range(rounds):
            old, new = (parsing_seconds(x, text, layers.split(",")) for x in (release, CHECKOUT))
            click.echo(f"Release 0.1.0 {old:.2f} s, now {new:.2f} s")
            ratios.append(new / old)
    report(f"Parsing time for {layers}, against 0.1.0", median(ratios), "{:.2f} times", at_most=1)


if __name__ == "__main__":
    main()
