"""Servers on loopback that speak other programs' protocols, and spaCy's English model."""

import json
import sys
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from pathlib import Path
from threading import Event, Thread
from typing import NamedTuple

import pytest

KEY = "sk-harbour-0123456789abcdef"


def spacy_model():
    """As the Models page takes it: by its package's name, or else by its folder."""
    if find_spec("en_core_web_sm"):
        return "en_core_web_sm"
    for folder in Path(sys.prefix, "spacy-model").rglob("en_core_web_sm-*/config.cfg"):
        return str(folder.parent)
    return pytest.skip("the English model of spaCy is not installed: see .ci/spacy-model")


class Request(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def prompt(self):
        return "\n".join(message["content"] for message in self.json["messages"])


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append(request := Request(self.path, dict(self.headers), body))
        answer = self.server.script.pop(0) if self.server.script else self.server.respond(request)
        if answer is None:
            self.server.closing.wait()
            return
        status, content, *headers = answer
        with suppress(OSError):
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(
                (content if isinstance(content, str) else json.dumps(content)).encode()
            )

    def log_message(self, *_):
        pass


@contextmanager
def serving(respond):
    """It gives the answers in its `script`, and then those of `respond`. None is a hang."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.script, server.respond, server.closing = [], [], respond, Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


def said(content, reason="stop"):
    choice = {
        "index": 0,
        "message": {"role": "assistant", "content": content},
        "finish_reason": reason,
    }
    return 200, {"choices": [choice], "usage": {"prompt_tokens": 100, "completion_tokens": 10}}


def refused(status, message, *headers, **fields):
    return status, {"error": {"message": message, "param": None, "code": None} | fields}, *headers


def corrector(request):
    """A language model that gives back the draft, with each subject made an object."""
    if request.headers.get("Authorization") != f"Bearer {KEY}":
        return refused(401, f"Incorrect API key provided: {request.headers.get('Authorization')}")
    draft = request.json["messages"][-1]["content"].partition("mistakes:\n")[2]
    return said(f"Here it is:\n{draft.replace('nsubj', 'obj')}")
