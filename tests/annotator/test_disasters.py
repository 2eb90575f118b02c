"""A real server that is killed, or whose disk fills up."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from itertools import count
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, Request, build_opener

import pytest
from sqlalchemy import select

from annotator.cli.serve import LARGEST_IN_MEMORY
from annotator.store.tables import Revision
from tests.support.api import on_sqlite
from tests.support.servers import Server, wait_until

BOATS = "\n".join(f"boat {number} sails" for number in range(3000))
NO_ROOM = "The disk is full or cannot be written"


class Page:
    """Sends what the pages' scripts send."""

    def __init__(self, server):
        self.url, self.open = server.url, build_opener(HTTPCookieProcessor).open
        with self.open(f"{self.url}/import") as page:
            self.token = re.search(r'"csrf-token" content="([^"]+)"', page.read().decode())[1]

    def post(self, path, body, kind="application/json"):
        headers = {"X-CSRFToken": self.token, "Content-Type": kind}
        return self.open(Request(self.url + path, body.encode(), headers))

    def save(self, opened, text):
        """Returns the revision's id."""
        save = {"text": text, "state": "done", "sitting": text[-30:]}
        body = json.dumps(save | {"tokenisation_id": opened.tokenisation_id})
        with self.post(f"/sentences/{opened.id}/layers/gfl", body) as answer:
            return json.load(answer)["revision_id"]

    def start_import(self, text):
        form = urlencode({"text": text, "format": "tokens"})
        return self.post("/import?corpus=1", form, "application/x-www-form-urlencoded")

    def last_report_of_import(self, text):
        with self.start_import(text) as answer:
            return json.loads(answer.readlines()[-1])


@pytest.fixture
def server(home, project):
    project.add("old boats\nnew sails", format="tokens")
    running = Server(home, "--no-worker")
    yield running
    if running.process.returncode is None:
        assert "Traceback" not in running.kill()


def stored_texts(project):
    with project.store.reading() as session:
        return {revision.id: revision.text for revision in session.scalars(select(Revision))}


def test_a_kill_loses_no_acknowledged_save_and_shows_no_part_of_an_import(server, project):
    page, acknowledged = Page(server), {}

    def keep_saving(opened):
        with suppress(OSError, HTTPException):
            for number in count():
                text = f"{opened.sentence.words[1]}** // {number}"
                acknowledged[page.save(opened, text)] = text

    with ThreadPoolExecutor() as pool:
        savers = [pool.submit(keep_saving, project.open(number)) for number in range(2)]
        try:
            wait_until(lambda: len(acknowledged) > 10 or any(saver.done() for saver in savers))
            with page.start_import(BOATS * 3) as progress:
                assert 0 < json.loads(progress.readline())["share"] < 1
                server.kill()
        finally:
            server.process.kill()
    assert [saver.exception() for saver in savers] == [None, None]
    server.start()
    assert len(acknowledged) > 10
    assert acknowledged.items() <= stored_texts(project).items()
    assert len(project.ids) == 2
    assert page.last_report_of_import("boat 0 sails")["outcome"]
    assert len(project.ids) == 3


@on_sqlite
def test_a_full_disk_is_named_and_work_goes_on_once_there_is_room(server, project, home):
    page, opened, acknowledged = Page(server), project.open(), {}
    with server.files_limited_to(home.file("annotator.sqlite-wal").stat().st_size + 200_000):
        with pytest.raises(HTTPError) as refused:  # noqa: PT012
            for number in range(100):
                text = f"boats** // {'x' * 20_000} {number}"
                acknowledged[page.save(opened, text)] = text
        with refused.value as refusal:
            assert (refusal.status, NO_ROOM in json.load(refusal)["error"]) == (503, True)
        assert NO_ROOM in page.last_report_of_import(BOATS)["error"]
        assert acknowledged
        assert (stored_texts(project), len(project.ids)) == (acknowledged, 2)
    assert page.save(opened, "boats**") in stored_texts(project)
    assert page.last_report_of_import("boat 0 sails")["outcome"]
    assert len(project.ids) == 3


@on_sqlite
def test_an_upload_that_the_disk_has_no_room_for_is_refused_in_words(server):
    upload = '--b\r\nContent-Disposition: form-data; name="files"; filename="boats.txt"\r\n\r\n'
    page, body = Page(server), f"{upload}{BOATS * 20}\r\n--b--\r\n"
    with server.files_limited_to(100_000), pytest.raises(HTTPError) as refused:
        page.post("/import?corpus=1", body, "multipart/form-data; boundary=b")
    with refused.value as refusal:
        assert (refusal.status, NO_ROOM in json.load(refusal)["error"]) == (503, True)


@on_sqlite
def test_an_upload_that_cannot_even_be_received_leaves_nothing_and_stops_nothing(server, project):
    page = Page(server)
    with server.files_limited_to(100_000), pytest.raises(OSError, match=r"reset|pipe|closed"):
        page.start_import("x" * 2 * LARGEST_IN_MEMORY)
    assert len(project.ids) == 2
    assert page.last_report_of_import("boat 0 sails")["outcome"]
    assert len(project.ids) == 3
    files = Path(f"/proc/{server.process.pid}/fd").iterdir()
    assert [file for file in files if file.is_file() and file.stat().st_size == 100_000] == []
    assert "File too large" in server.kill()


@on_sqlite
def test_an_upload_far_over_the_limit_is_refused_before_it_is_sent(server):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=30)) as connection:
        connection.request("POST", "/import", headers={"Content-Length": str(2**31)})
        assert connection.getresponse().status == 413
