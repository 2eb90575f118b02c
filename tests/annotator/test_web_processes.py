"""Two web processes and a worker on another host, as docs/deployment.md sets them up."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psutil
import pytest

from annotator.corpus.lexicons.registry import install
from parser_backend.lexicons.base import Lexicon
from tests.support.servers import Server, WorkerCommand, wait_until
from tests.support.teams import PASSWORD, enrol


@pytest.mark.parametrize("home", ["postgresql"], indirect=True)
def test_what_is_begun_on_one_goes_on_on_the_other(home, project, tmp_path):
    enrol(project, "ada", administrator=True)
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: Server(home, "--no-worker"), range(2))
    worker = WorkerCommand(replace(home, folder=tmp_path / "elsewhere"))
    browser, headers = build_opener(ProxyHandler({}), HTTPCookieProcessor()), {}

    def ask(server, path, **form):
        body = urlencode(form).encode() or None
        with browser.open(Request(server.url + path, body, headers)) as response:
            return response.read().decode()

    try:
        headers["X-CSRFToken"] = re.search(r'-token" content="([^"]+)"', ask(first, "/login"))[1]
        ask(second, "/login", name="ada", password=PASSWORD)
        ask(first, "/api/v1/corpora/1/import", text="Boats leak.", format="text")
        assert psutil.Process(first.process.pid).children() == []
        standing = "/api/v1/sentences/1/annotations/ud"
        wait_until(lambda: json.loads(ask(second, standing))["stage"] == "predicted")
        assert "a new release" not in ask(second, "/lexicon")
        install(home, Lexicon("propbank", "a new release", ()))
        assert "a new release" in ask(second, "/lexicon")
    finally:
        logs = [process.kill() for process in (first, second, worker)]
    assert "Traceback" not in "".join(logs)
    assert "Working for the database postgresql" in logs[2]
