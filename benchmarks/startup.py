"""From `annotator serve` to its first page, and its memory once the model is at work."""

import compileall
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import psutil
from playwright.sync_api import expect

import annotator
import parser_backend
from annotator.home import Home
from annotator.jobs.worker import IDLE_SECONDS
from tests.chromium import chromium
from tests.servers import Server

BUDGET_SECONDS = 2
BUDGET_MEGABYTES = 500
ROUNDS = 5
SENTENCES = 500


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
    """Resident memory of each process, after an import and the playground have both parsed."""
    line = "On day {} the old ferry that crosses the bay carried bicycles, goats and commuters. "
    with TemporaryDirectory() as folder, chromium() as browser:
        server = Server(Home(Path(folder)))
        try:
            page = browser.new_page()
            page.goto(server.url)
            page.get_by_label("Text to annotate").fill("".join(map(line.format, range(SENTENCES))))
            page.get_by_role("button", name="Annotate").click()
            page.locator("#picture .edge").first.wait_for(state="attached")
            page.goto(f"{server.url}/corpora/1")
            expect(page.get_by_role("progressbar")).to_have_count(0, timeout=120_000)
            page.goto(f"{server.url}/playground")
            page.locator("#overview svg").first.wait_for()
            busy = megabytes(server)
            time.sleep(2 * IDLE_SECONDS)
            return {"just after parsing": busy, "once the worker is idle": megabytes(server)}
        finally:
            server.kill()


def main() -> None:
    for package in (annotator, parser_backend):
        compileall.compile_dir(package.__path__[0], quiet=1)  # As pip does when it installs.
    seconds = median(seconds_to_first_page() for _ in range(ROUNDS))
    print(f"first page: {seconds:.2f} s ({seconds / BUDGET_SECONDS:.2f} of the budget)")
    for moment, sizes in megabytes_at_work().items():
        parts, share = " + ".join(f"{size:.0f}" for size in sizes), sum(sizes) / BUDGET_MEGABYTES
        print(f"memory {moment}: {parts} = {sum(sizes):.0f} MB ({share:.2f} of the budget)")


if __name__ == "__main__":
    main()
