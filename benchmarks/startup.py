"""`annotator --help`, `annotator serve` to its first page, and memory with the model at work."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import click
import psutil

from annotator.home import Home
from annotator.models.worker import IDLE_SECONDS
from benchmarks.figures import report
from benchmarks.timing import compile_to_bytecode, seconds
from tests.support.chromium import chromium
from tests.support.servers import Server

QUICK = True
ROUNDS = 5
SENTENCES = 500


def seconds_to_help() -> float:
    command = [sys.executable, "-m", "annotator", "--help"]
    return seconds(partial(subprocess.run, command, capture_output=True, check=True))


def seconds_to_first_page() -> float:
    """On an empty data folder, so the database is created too."""
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        server = Server(Home(Path(folder)))
        with urlopen(server.url) as page:
            page.read()
        elapsed = time.perf_counter() - started
        server.kill()
    return elapsed


def megabytes(server: Server) -> list[float]:
    parent = psutil.Process(server.process.pid)
    return [p.memory_info().rss / 1e6 for p in (parent, *parent.children(recursive=True))]


def megabytes_at_work() -> dict[str, list[float]]:
    """Resident memory of each process, on one core. `import_speed` measures a further core's."""
    line = "On day {} the old ferry that crosses the bay carried bicycles, goats and commuters. "
    with TemporaryDirectory() as folder, chromium() as browser:
        server = Server(Home(Path(folder)), "--cores=1")
        try:
            page = browser.new_page()
            page.goto(server.url)
            page.get_by_label("Text to annotate").fill("".join(map(line.format, range(SENTENCES))))
            page.get_by_role("button", name="Annotate").click()
            page.locator("#picture .edge").first.wait_for(state="attached")
            page.goto(f"{server.url}/corpora/1")
            watched = [megabytes(server)]
            while page.get_by_role("progressbar").count():
                watched.append(megabytes(server))
                page.wait_for_timeout(200)
            page.goto(f"{server.url}/playground")
            page.locator("#overview svg").first.wait_for()
            busy = megabytes(server)
            time.sleep(2 * IDLE_SECONDS)
            return {
                "while it parses": max(watched, key=sum),
                "once the playground has parsed every layer too": busy,
                "once the worker is idle": megabytes(server),
            }
        finally:
            server.kill()


def main() -> None:
    compile_to_bytecode()
    for name, measure, budget in (
        ("`annotator --help`", seconds_to_help, 0.3),
        ("`annotator serve` to its first page", seconds_to_first_page, 2),
    ):
        report(name, median(measure() for _ in range(ROUNDS)), "{:.2f} s", at_most=budget)
    for moment, sizes in megabytes_at_work().items():
        click.echo(f"Each process, the server first: {', '.join(f'{n:.0f}' for n in sizes)} MB")
        report(f"Memory {moment}", sum(sizes), "{:.0f} MB", at_most=600)


if __name__ == "__main__":
    main()
