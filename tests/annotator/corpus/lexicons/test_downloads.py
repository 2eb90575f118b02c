"""`annotator lexicon add URL`, against a local server that redirects or hangs up."""

import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest
import trustme
from click.testing import CliRunner

from annotator.cli import main
from tests.support.lexicons import PROPBANK, zipped

RELEASE = zipped(PROPBANK)
HALF = RELEASE[: len(RELEASE) // 2]
ANSWERS = {
    "/whole": ({"Content-Length": len(RELEASE)}, RELEASE),
    "/short": ({"Content-Length": len(RELEASE)}, HALF),
    "/short-chunk": ({"Transfer-Encoding": "chunked"}, b"%x\r\n%b" % (len(RELEASE), HALF)),
    "/no-last-chunk": ({"Transfer-Encoding": "chunked"}, b"%x\r\n%b\r\n" % (len(HALF), HALF)),
    "/short-unsized": ({}, HALF),
    "/login": ({}, b"<html><body>Please log in</body></html>"),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/silent":
            return
        onward = {"Location": unquote(self.path.removeprefix("/to?"))}, b""
        headers, body = ANSWERS.get(self.path, onward)
        self.send_response(302 if "Location" in headers else 200)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_arguments):
        pass


@contextmanager
def site(certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            certificate.configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http{'s' * bool(certificate)}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture
def authority(monkeypatch, tmp_path):
    """One that the system trusts."""
    trusted = trustme.CA()
    trusted.cert_pem.write_to_path(tmp_path / "roots.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "roots.pem"))
    return trusted


def lexicon(*arguments):
    return CliRunner().invoke(main, ["lexicon", *arguments], catch_exceptions=False)


def test_redirects_are_followed_also_to_https(authority):
    with site() as plain, site(authority.issue_cert("127.0.0.1")) as secure:
        added = lexicon("add", f"{plain}/to?{secure}/to?/whole")
    assert added.stderr == "Installed PropBank: 2 rolesets.\n"


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/short", "the connection broke off"),
        ("/to?/short", "the connection broke off"),
        ("/short-chunk", "the connection broke off"),
        ("/no-last-chunk", "the connection broke off"),
        ("/silent", "the connection broke off"),
        ("/short-unsized", "cut short"),
        ("/circle", "it redirects in a circle"),
        ("/to?/login", "FrameNet"),
        ("/to?ftp://{host}/whole", "it redirects from http to ftp://"),
    ],
)
def test_a_failed_download_is_explained_and_leaves_the_installed_release(path, cause):
    with site() as url:
        lexicon("add", f"{url}/whole")
        refused = lexicon("add", url + path.format(host=url.removeprefix("http://")))
    assert (refused.exit_code, refused.stderr.count("\n")) == (1, 1)
    assert url in refused.stderr
    assert cause in refused.stderr
    assert f"2 rolesets from {url}/whole\n" in lexicon("list").stdout


def test_a_secure_download_stays_secure(authority):
    with site() as plain, site(authority.issue_cert("127.0.0.1")) as secure:
        refused = lexicon("add", f"{secure}/to?{plain}/whole")
    assert f"it redirects from https to {plain}/whole" in refused.stderr


def test_a_certificate_must_be_trusted_and_for_the_host(authority):
    for certificate in (trustme.CA().issue_cert("127.0.0.1"), authority.issue_cert("a.example")):
        with site(certificate) as url:
            assert "certificate verify failed" in lexicon("add", f"{url}/whole").stderr
