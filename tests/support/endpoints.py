"""A parser behind HTTP, on loopback. A sentence's first word can make it misbehave."""

import json
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

from tests.support.plugins import answers


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append((self.path, request))
        sentences = [sentence["words"] for sentence in request["sentences"]]
        with suppress(OSError):
            self.respond(sentences, {words[0] for words in sentences} - self.server.mended)

    def respond(self, sentences, faults):
        if "hang" in faults:
            self.server.closing.wait()
        elif "trickle" in faults:
            self.send(200, "")
            while not self.server.closing.wait(0.05):
                self.wfile.write(b" ")
        elif "redirect" in faults:
            self.send(307, "", Location="/elsewhere")
        elif "raise" in faults:
            self.send(500, json.dumps({"error": "out of\nmemory"}))
        elif "html" in faults:
            self.send(200, "<html>")
        elif "crash" not in faults:
            self.send(200, json.dumps({"annotations": answers(sentences)}))

    def send(self, status, body, **headers):
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_endpoint():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.mended, server.closing = [], set(), Event()
        server.url = f"http://127.0.0.1:{server.server_port}/parse?key=1"
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
