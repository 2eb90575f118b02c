"""A real server with some sentences, and a page of Chromium to visit it with."""

import subprocess
import sys
import tarfile
from collections.abc import Iterable, Iterator
from contextlib import chdir, contextmanager
from os import environ
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import click
from playwright.sync_api import Browser, Page

from annotator.home import Home
from tests.support.chromium import chromium
from tests.support.servers import Server

CHECKOUT = Path(__file__).parent.parent
SENTENCE = (
    "When the storm finally reached our island last winter , two old sailors tied lanterns "
    "to a railing and waited for morning without complaint ."
)
"""Of 25 words."""

split_option = click.option("--split", type=click.Choice(["dev", "test"]), default="test")
count_option = click.option("--sentences", "count", default=50, show_default=True)


def news(data: Path, split: str, count: int) -> list[str]:
    """Sentences of 25 to 45 words from NTREX's English. `dev` is its first half."""
    with tarfile.open(data / "parallel" / "ntrex.tar.xz") as archive:
        file = archive.extractfile("newstest2019-src.eng.txt")
        lines = file.read().decode().splitlines() if file else []
    half = lines[: len(lines) // 2] if split == "dev" else lines[len(lines) // 2 :]
    fitting = [line for line in half if 25 <= len(line.split()) <= 45]
    return fitting[:: len(fitting) // count][:count]


@contextmanager
def serving(sentences: Iterable[str], *options: str, checkout: Path = CHECKOUT) -> Iterator[str]:
    """The address of a checkout's server. The sentences are parsed already, and numbered from 1."""
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        command = [sys.executable, "-m", "annotator", "import", "trial", "-", *options]
        lines = "".join(f"{sentence}\n" for sentence in sentences)
        with patch.dict(environ, PYTHONPATH=str(checkout.resolve())), chdir(checkout):
            environment = environ | home.environment()
            subprocess.run(command, input=lines, text=True, env=environment, check=True)
            server = Server(home)
        try:
            yield server.url
        finally:
            server.kill()


def laptop_page(browser: Browser) -> Page:
    return browser.new_page(viewport={"width": 1280, "height": 800})


@contextmanager
def workbench(sentences: Iterable[str]) -> Iterator[tuple[Page, str]]:
    """A page, and the address of a server with these tokenised sentences."""
    with serving(sentences, "--from", "tokens") as url, chromium() as browser:
        yield browser.new_page(viewport={"width": 1440, "height": 900}), url


def visit_each(page: Page, url: str, layer: str, count: int) -> Iterator[None]:
    """Step through the sentences as a person does, and yield once each is drawn and at rest."""
    page.goto(f"{url}/sentences/1?layer={layer}")
    for number in range(1, count + 1):
        page.locator("#place", has_text=f"{number} of").wait_for()
        page.wait_for_timeout(250)
        yield
        page.keyboard.press("PageDown")
