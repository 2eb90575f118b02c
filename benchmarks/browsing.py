"""A real server with some sentences, and a page of Chromium to visit it with."""

import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import environ
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from annotator.home import Home
from tests.support.chromium import chromium
from tests.support.servers import Server

SENTENCE = (
    "When the storm finally reached our island last winter , two old sailors tied lanterns "
    "to a railing and waited for morning without complaint ."
)
"""Of 25 words, the length that the targets are for."""


@contextmanager
def workbench(sentences: Iterable[str]) -> Iterator[tuple[Page, str]]:
    """With the server's address. The sentences are parsed already, and numbered from 1."""
    with TemporaryDirectory() as folder, chromium() as browser:
        home = Home(Path(folder))
        command = [sys.executable, "-m", "annotator", "import", "trial", "-", "--from", "tokens"]
        lines = "".join(f"{sentence}\n" for sentence in sentences)
        subprocess.run(
            command, input=lines, text=True, env=environ | home.environment(), check=True
        )
        server = Server(home)
        try:
            yield browser.new_page(viewport={"width": 1440, "height": 900}), server.url
        finally:
            server.kill()
