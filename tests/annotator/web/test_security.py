import json
import re

import pytest

from tests.support.courses import make_course
from tests.support.projects import anno, everything_in
from tests.support.routes import fill, urls

HOSTILE = "<script>alert(1)</script>"
REQUIRED_BY_THE_API = {"file": {"path": "README.md"}, "search": {"q": "old"}, "count": {"q": "old"}}


@pytest.fixture
def filled(project):
    return fill(project)


def html_of(response):
    """A page, or the part with which a stream of JSON lines has to end."""
    if response.mimetype == "application/jsonl":
        last = json.loads(response.text.splitlines()[-1])
        assert list(last) == ["part"], (response.request.path, last)
        return last["part"]
    return response.text if response.mimetype == "text/html" else ""


def test_every_write_needs_the_token_and_the_same_origin(app, client, filled):
    before = everything_in(filled.store)
    writes = urls(app, "POST")
    assert "/sentences/1/flag" in writes
    for url in writes:
        # The API lets in a script, which no browser has marked.
        marks = {"Origin": "http://localhost"} if url.startswith("/api/") else {}
        assert app.test_client().post(url, json=True, headers=marks).status_code == 403, url
        foreign = {"Origin": "http://localhost:9"}
        assert client.post(url, json=True, headers=foreign).status_code == 403, url
    assert everything_in(filled.store) == before
    assert {m for rule in app.url_map.iter_rules() for m in rule.methods} == {
        "GET",
        "HEAD",
        "OPTIONS",
        "POST",
    }


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8421", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("localhost.example", 400),
        ("[x", 400),
    ],
)
def test_the_host_header_is_checked(client, host, status):
    assert client.get("/", headers={"Host": host}).status_code == status


def test_looking_at_any_page_writes_nothing(app, client, filled):
    before, unexpected = everything_in(filled.store), {}
    for url in [*urls(app, "GET"), "/manual/sync.md"]:
        query = {"word": "boats", "q": "old"}
        if url.startswith("/api/"):
            query = REQUIRED_BY_THE_API.get(url.rpartition("/")[2], {})
        response = client.get(url, query_string=query, follow_redirects=True, buffered=True)
        refusals = {404} if "lexicon" in url else {400, 404} if "/schemes/" in url else set()
        refusals |= {"/join/1": {404}, "/batches/1": {403}}.get(url, set())
        if re.search(r"/folder/plan|/manual/upos|/v1/corpora/1/rewrites/1", url):
            refusals = {404}  # There is no such folder, page, picture or rewrite.
        if url.endswith(("/layers/gfl/names", "/layers/gfl/document", "/document/gfl")):
            refusals = {400}  # GFL does not span a document.
        if url.endswith("/links"):
            refusals = {400, 404}  # The corpus is no translation.
        if response.status_code not in {200, *refusals}:
            unexpected[url] = response.status_code
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]
        assert not re.search(r"<style|<\w[^>]* (style|onclick)=", html_of(response)), url
    assert unexpected == {}
    assert everything_in(filled.store) == before


def test_a_users_text_stays_text_on_every_page(app, client, project):
    record = {"id": HOSTILE, "sent": f"{HOSTILE} boats", "anno": "boats**", "user": HOSTILE}
    project.add(json.dumps(record), f"{HOSTILE[:16]}.jsonl")
    make_course(project, title=HOSTILE)
    settings = {"name": HOSTILE, "language": "en", "tokens": "ud", "layers": ["gfl", "ud"]}
    client.post("/corpora/1/settings", data=settings)
    client.post("/corpora/1/settings/labels/ud/upos", data={"labels": HOSTILE})
    query = {"q": HOSTILE, "source": "all", "format": "gfl"}
    pages = [
        client.get(url, query_string=given, buffered=True)
        for url in urls(app, "GET")
        for given in (query, {"q": "boats"})
    ]
    pages.append(client.post("/import/preview", data={"text": anno(HOSTILE, HOSTILE)}))
    for kind in ("text/html", "application/jsonl"):
        html = "".join(html_of(page) for page in pages if page.mimetype == kind)
        assert "&lt;script&gt;alert" in html
        assert "<script>alert" not in html


@pytest.mark.parametrize(
    "body", [b"", b"[1", b'{"text": 5}', b'"\\ud800"', b'"a\\u0000"', b"\xff", b"null"]
)
def test_a_malformed_request_gets_a_message_and_changes_nothing(app, client, filled, body):
    before = everything_in(filled.store)
    scripted = [
        url for url in urls(app, "POST") if url.startswith(("/sentences", "/live", "/play", "/tut"))
    ]
    for url in sorted(scripted):
        response = client.post(url, data=body)
        assert response.status_code == 400, url
        assert response.json["error"], url
    assert everything_in(filled.store) == before


@pytest.mark.parametrize(
    "url", ["/corpora/7", "/sentences/0", f"/sentences/{10**30}/sheets", "/tutorial/99"]
)
def test_what_does_not_exist_is_a_page_that_says_so(client, url):
    response = client.get(url, headers={"Accept": "text/html"})
    assert (response.status_code, "There is no" in response.text) == (404, True)
