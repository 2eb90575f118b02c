"""What Windows, macOS and old systems do differently, brought about on this one."""

import mimetypes
import os
import resource
import socket
import sqlite3
import subprocess
import sys
from contextlib import ExitStack

import pytest
from click.testing import CliRunner

from annotator.cli import main, serve
from annotator.home import Home
from annotator.models.processes import run_child
from annotator.web import create_app
from tests.support.servers import Server

READS_ITS_INPUT = """
import os, signal
from annotator.models.processes import end_with_parent
end_with_parent()
signal.alarm(20)
raise SystemExit(7 if os.read(0, 1) == b"" else 1)
"""


def test_a_child_waits_for_its_parent_without_holding_standard_input(monkeypatch, tmp_path):
    (tmp_path / "child.py").write_text(READS_ITS_INPUT)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    assert run_child(Home(tmp_path), "child") == 7


@pytest.mark.parametrize(
    ("name", "media_type"),
    [("workbench.js", "text/javascript"), ("app.css", "text/css"), ("icon.svg", "image/svg+xml")],
)
def test_static_files_have_their_types_whatever_the_system_says(tmp_path, name, media_type):
    mimetypes.add_type("text/plain", name[name.index(".") :])
    with create_app(Home(tmp_path)).test_client().get(f"/static/{name}") as response:
        assert response.mimetype == media_type


def test_pipes_are_utf8_under_a_western_code_page():
    def annotator(*arguments):
        command = [sys.executable, "-m", "annotator", *arguments]
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.run(command, env=environment, capture_output=True, check=False)

    options = ["--no-parse", "--from", "tokens"]
    CliRunner().invoke(main, ["import", "pets", "-", *options], input="a 猫 café")
    assert "猫 café" in annotator("search", "pets", "a").stdout.decode()
    assert "犬" in annotator("search", "犬", "a").stderr.decode()


@pytest.mark.parametrize(("limits", "at_once"), [((256, 4096), 600), ((256, 256), 60)])
def test_more_connections_than_the_system_allows_files_are_all_answered(tmp_path, limits, at_once):
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 4096), hard))
    server = Server(Home(tmp_path), "--no-worker", open_files=limits)
    with ExitStack() as stack:
        stack.callback(server.kill)
        address = ("127.0.0.1", server.port)
        clients = [stack.enter_context(socket.create_connection(address, 15)) for _ in range(600)]
        for client in clients:
            client.sendall(b"GET /api/v1/corpora HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for number, client in enumerate(clients):
            assert client.recv(12) == b"HTTP/1.1 200"
            if number >= at_once:
                clients[number - at_once].close()


def test_without_poll_the_sockets_fit_into_select(monkeypatch):
    monkeypatch.delattr("select.poll")
    assert serve._capacity() == (serve.THREADS, 500)


def test_an_old_sqlite_is_named_before_anything_is_written(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    refused = CliRunner().invoke(main, ["corpus", "list"])
    assert refused.exit_code == 1
    assert "this Python has SQLite 3.34.1, and 3.35 or newer is needed" in refused.stderr
    assert not list(tmp_path.rglob("*.sqlite"))
