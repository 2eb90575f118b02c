"""The OpenAPI document, and the one shape of failures."""

import re

import pytest
from openapi_spec_validator import validate

from annotator.corpus import listing
from annotator.web import create_app, security
from tests.support.api import on_sqlite
from tests.support.projects import everything_in
from tests.support.routes import fill, routes
from tests.support.teams import enrol, visiting

pytestmark = on_sqlite


def api_routes(app):
    return [route for route in routes(app) if re.fullmatch(r"api\.\w+", route[0])]


def test_the_document_is_valid_and_has_every_route(app, api):
    validate(api.document)
    described = [each for methods in api.document["paths"].values() for each in methods.values()]
    names = sorted(f"api.{each['operationId']}" for each in described)
    assert names == sorted(endpoint for endpoint, _, _ in api_routes(app))
    assert all(each["summary"] for each in described)
    assert "SentencePage" in api.document["components"]["schemas"]


def test_the_reference_leads_to_each_operation_and_shape(app, api):
    page = api.client.get("/api/v1/docs").text
    anchors = set(re.findall(r' id="([^"]+)"', page))
    assert {endpoint.removeprefix("api.") for endpoint, _, _ in api_routes(app)} <= anchors
    assert {"Sentence", "Failure"} <= set(re.findall(r'href="#([^"]+)"', page)) <= anchors


@pytest.mark.parametrize(
    ("method", "url", "more", "code", "words"),
    [
        ("GET", "/api", {}, "not_found", "/api/v1/docs"),
        ("GET", "/api/v2/corpora", {}, "not_found", "/api/v2/corpora"),
        ("GET", "/api/v1/corpora/7", {}, "not_found", "no corpus 7"),
        ("GET", f"/api/v1/sentences/{10**30}", {}, "not_found", "no sentence"),
        ("DELETE", "/api/v1/corpora", {}, "method_not_allowed", "does not take DELETE"),
        ("GET", "/api/v1/corpora?limit=0", {}, "bad_request", "$.limit"),
        ("GET", "/api/v1/corpora?name=a&name=b", {}, "bad_request", "$.name"),
        ("GET", "/api/v1/corpora?page=2", {}, "bad_request", "unknown field `page`"),
        ("GET", "/api/v1/corpora?cursor=x", {}, "bad_request", "`next_cursor`"),
        ("GET", "/api/v1/corpora?name=%00", {}, "bad_request", "`name` holds a NUL"),
        ("GET", "/api/v1/me", {"base_url": "http://example.test"}, "bad_request", "localhost"),
        ("POST", "/api/v1/corpora", {}, "bad_request", "required field `name`"),
        ("POST", "/api/v1/corpora", {"json": {"name": 5}}, "bad_request", "$.name"),
        ("POST", "/api/v1/parse", {"data": b" " * 2**22}, "too_large", "2,097,152 bytes"),
    ],
)
def test_a_failure_has_one_shape_even_in_a_browser(api, method, url, more, code, words):
    response = api.client.open(url, method=method, headers={"Accept": "text/html"}, **more)
    error = api.failure(response)
    assert (error["code"], words in error["message"]) == (code, True), error
    assert ("POST" in response.allow) == (code == "method_not_allowed")


def test_a_fault_of_the_servers_has_it_too_and_tells_nothing(api, project, monkeypatch):
    monkeypatch.setattr(listing, "size_of", lambda *_: {}["a secret"])
    error = api.get("/corpora", 500)
    assert (error["code"], "secret" in error["message"]) == ("internal_error", False)


def test_a_flood_is_told_when_to_come_back(api, project, monkeypatch):
    enrol(project, "ada")
    monkeypatch.setattr(security, "BURST", 1)
    monkeypatch.setattr(security, "REQUESTS_A_SECOND", 0.01)
    app = create_app(project.store.home)
    response = [app.test_client().get("/api/v1/me") for _ in range(2)][-1]
    app.extensions["annotator"].close()
    assert api.failure(response)["code"] == "too_many_requests"
    assert 60 < int(response.headers["Retry-After"]) <= 100


@pytest.mark.parametrize("body", [b"[1", b'{"colour": 5}', b'{"name": "a\\u0000"}', b"\xff"])
def test_a_malformed_body_changes_nothing(app, api, project, body):
    before = everything_in(fill(project).store)
    writes = [url for name, method, url in api_routes(app) if method == "POST"]
    for url in writes:
        assert api.failure(api.client.post(url, data=body))["status"] == 400, url
    assert "/api/v1/corpora/1/jobs/parsing" in writes
    assert everything_in(project.store) == before


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
        {"Origin": "http://localhost"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Referer": "http://localhost:9/"},
    ],
)
def test_without_accounts_a_script_may_write_but_no_foreign_page(api, headers):
    assert api.ask("POST", "/corpora", 403, json={"name": "a"}, headers=headers)
    assert api.get("/corpora")["items"] == []
    assert api.post("/corpora", 201, name="a")["name"] == "a"


def test_with_accounts_it_takes_a_token_or_a_page_of_this_site(app, api, project):
    enrol(project, "ada", administrator=True)
    for _, method, url in api_routes(app):
        response = api.client.open(url, method=method, headers={"Accept": "text/html"})
        assert "Authorization: Bearer" in api.failure(response)["message"], url
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
    wrong = api.ask("GET", "/me", 401, headers={"Authorization": "Bearer sba_wrong"})
    assert "unknown or revoked" in wrong["message"]
    assert api.acting_as("ada").get("/me") == {"name": "ada", "administrator": True}
    browser = visiting(app, "ada")
    assert browser.post("/api/v1/corpora", json={"name": "a"}).status_code == 201
    del browser.environ_base["HTTP_X_CSRFTOKEN"]
    assert api.failure(browser.post("/api/v1/corpora", json={"name": "b"}))["status"] == 403
