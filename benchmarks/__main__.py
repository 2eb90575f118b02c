"""Every benchmark in turn, and one table of figures against targets."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.catalogue import Benchmark, benchmarks_in, named
from benchmarks.figures import LEDGER_VARIABLE, Figure, read_ledger
from parser_backend.problem import InputError

_PACKAGE = Path(__file__).parent
_WIDTH_IN_FILES = 160


class Outcome(NamedTuple):
    name: str
    figures: list[Figure]
    status: int


def run(benchmark: Benchmark) -> Outcome:
    """In a process of its own, so that none finds another's caches warm."""
    click.secho(f"\n{benchmark.name}: {benchmark.summary}", bold=True)
    with TemporaryDirectory() as folder:
        ledger = Path(folder) / "figures.jsonl"
        ledger.touch()
        command = [sys.executable, "-m", f"{_PACKAGE.name}.{benchmark.name}"]
        status = subprocess.call(command, env=os.environ | {LEDGER_VARIABLE: str(ledger)})
        return Outcome(benchmark.name, read_ledger(ledger), status)


def closing_table(outcomes: Sequence[Outcome]) -> Table:
    table = Table("Benchmark", "Figure", "Measured", "Target", "", box=box.MARKDOWN)
    for name, figures, status in outcomes:
        for figure in figures:
            table.add_row(name, figure.name, figure.shown, figure.target, figure.verdict)
        if status:
            table.add_row(name, f"It ended with status {status}: see above", "", "", "FAILED")
        elif not figures:
            table.add_row(name, "Its figures are above")
    return table


@click.command()
@click.argument("names", nargs=-1)
@click.option("--skip", multiple=True, metavar="NAME", help="Leave this one out.")
@click.option("--quick", is_flag=True, help="Only those that take about a minute or less.")
@click.option("--list", "only_list", is_flag=True, help="Say what would run.")
def main(names: Sequence[str], skip: Sequence[str], quick: bool, only_list: bool) -> None:
    """Run the benchmarks in NAMES, or all. The status is 1 if any fails or misses a target."""
    known = list(benchmarks_in(_PACKAGE))
    try:
        wanted, skipped = named(names, known) or known, named(skip, known)
    except InputError as error:
        raise click.UsageError(str(error)) from error
    chosen = [each for each in wanted if each not in skipped and (each.is_quick or not quick)]
    if not chosen:
        raise click.UsageError("that leaves no benchmark to run")
    if only_list:
        for name, summary, is_quick in chosen:
            click.echo(f"{name:20} {'quick' if is_quick else '':6} {summary}")
        return
    outcomes = list(map(run, chosen))
    width = None if sys.stdout.isatty() else _WIDTH_IN_FILES
    Console(markup=False, width=width).print(closing_table(outcomes))
    is_met = all(figure.is_met for outcome in outcomes for figure in outcome.figures)
    sys.exit(0 if is_met and not any(outcome.status for outcome in outcomes) else 1)


if __name__ == "__main__":
    main()
