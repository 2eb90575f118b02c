"""Logins, tokens and links end when they should, and no form acts twice on a reload."""

import re
from datetime import timedelta
from functools import wraps
from html.parser import HTMLParser

import pytest
from werkzeug.datastructures import MultiDict

from annotator.store.tables import now
from annotator.team import logins
from annotator.web.access import Who, rule_of
from tests.support.projects import everything_in
from tests.support.routes import fill, routes, urls
from tests.support.teams import PASSWORD, enrol, secret_from, visiting

NEW = {"password": "another long password", "again": "another long password"}
REACHED = 299


@pytest.fixture
def ana(project):
    enrol(fill(project), "ben", "annotator")
    return enrol(project, "ana", administrator=True)


def copy_of(app, client):
    """Another browser with the same cookie."""
    name, other = app.config["SESSION_COOKIE_NAME"], app.test_client()
    other.set_cookie(name, client.get_cookie(name).value)
    other.environ_base = dict(client.environ_base)
    return other


def script_of(app, client):
    script, token = app.test_client(), secret_from(client, "/account/tokens", name="nightly")
    script.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    assert script.get("/api/v1/me").status_code == 200
    return script


def routes_open_to(app, *clients):
    for endpoint, view in app.view_functions.items():
        app.view_functions[endpoint] = wraps(view)(lambda **_: ("", REACHED))
    guarded = [each for each in routes(app) if rule_of(app, each[0]).who is not Who.ANYONE]
    return [
        sum(client.open(url, method=method).status_code == REACHED for _, method, url in guarded)
        / len(guarded)
        for client in clients
    ]


@pytest.mark.parametrize("event", ["reset", "change", "deactivate and activate"])
def test_old_cookies_and_tokens_open_no_route(app, ana, event):
    browser, root = visiting(app, "ana"), visiting(app, "root")
    cookie, script = copy_of(app, browser), script_of(app, browser)
    if event == "change":
        browser.post("/account/password", data={"current": PASSWORD, **NEW})
    else:
        for action in event.split(" and "):
            root.post(f"/accounts/{ana.account_id}/{action}")
    assert routes_open_to(app, cookie, script, root) == [0, 0, 1]


def test_logging_out_ends_that_browser_s_login_alone(app, ana):
    here, there = visiting(app, "ana"), visiting(app, "ana")
    script, earlier = script_of(app, here), copy_of(app, here)
    # Following a link logs the browser in anew.
    here.post(secret_from(there, "/corpora/1/people/invitations", role="viewer", places=1))
    later = copy_of(app, here)
    here.post("/logout")
    assert routes_open_to(app, earlier, later, there, script) == [0, 0, 1, 1]


def test_a_login_checked_just_before_a_reset_does_not_outlive_it(app, project, ana):
    checked = logins.authenticate(project.store, "ana", PASSWORD, "192.0.2.1")
    visiting(app, "root").post(f"/accounts/{ana.account_id}/reset")
    with project.store.writing() as session:
        assert logins.account_with_login(session, logins.begin_login(session, checked)) is None


def test_deactivation_ends_a_link_that_would_set_a_password(app, ana):
    root = visiting(app, "root")
    link = secret_from(root, f"/accounts/{ana.account_id}/reset")
    for action in ("deactivate", "activate"):
        root.post(f"/accounts/{ana.account_id}/{action}")
    assert visiting(app).post(link, data=NEW).status_code == 404


def test_an_administrator_sees_and_revokes_tokens(app, ana):
    script, root = script_of(app, visiting(app, "ana")), visiting(app, "root")
    assert re.search("nightly.*ana", root.get("/accounts").text.split('id="tokens"')[1], re.DOTALL)
    url = f"/accounts/{ana.account_id}/tokens/revoke"
    page = root.post(url, data={"name": "nightly"}, follow_redirects=True).text
    assert "“nightly” of ana no longer works" in page
    assert script.get("/api/v1/me").status_code == 401


@pytest.mark.parametrize(("age", "status"), [(timedelta(30.99), 200), (timedelta(31.01), 401)])
def test_a_login_lasts_31_days(app, ana, monkeypatch, age, status):
    browser = visiting(app, "ana")
    monkeypatch.setattr(logins, "now", lambda: now() + age)
    assert browser.get("/account").status_code == status


@pytest.mark.parametrize(("age", "status"), [(timedelta(6.99), 303), (timedelta(7.01), 404)])
def test_a_link_lasts_a_week(app, ana, monkeypatch, age, status):
    root = visiting(app, "root")
    links = [
        secret_from(root, f"/accounts/{ana.account_id}/reset"),
        secret_from(root, "/corpora/1/people/invitations", role="viewer", places=1),
    ]
    monkeypatch.setattr(logins, "now", lambda: now() + age)
    answers = [visiting(app).post(link, data={"name": "cai", **NEW}) for link in links]
    assert [answer.status_code for answer in answers] == [status] * 2


@pytest.mark.parametrize(
    ("url", "form"),
    [
        ("/accounts", {"name": "cai"}),
        ("/accounts/{}/reset", {}),
        ("/account/tokens", {"name": "nightly"}),
        ("/corpora/1/people/invitations", {"role": "viewer", "places": 1}),
    ],
)
def test_a_secret_is_shown_once_and_a_reload_makes_no_other(app, project, ana, url, form):
    root = visiting(app, "root")
    page = root.post(url.format(ana.account_id), data=form).location
    before = everything_in(project.store)
    assert 'id="secret"' not in root.get("/").text
    assert ['id="secret"' in root.get(page).text for _ in range(2)] == [True, False]
    assert everything_in(project.store) == before


class Forms(HTMLParser):
    """Each button that posts, as its URL, the fields that it sends, and its question."""

    def __init__(self, page):
        super().__init__()
        self.buttons, self.form, self.fields, self.select = [], {}, MultiDict(), None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.form, self.fields = given, MultiDict()
        elif tag == "select":
            self.select = given.get("name")
        elif tag == "option" and self.select:
            self.fields.setdefault(self.select, given.get("value"))
        elif tag in {"input", "textarea"} and "name" in given:
            if given.get("type") not in {"checkbox", "radio"} or "checked" in given:
                self.fields.add(given["name"], given.get("value") or "new" * ("required" in given))
        elif tag == "button" and self.form.get("method") == "post" and "type" not in given:
            fields = self.fields.copy()
            if "name" in given:
                fields.add(given["name"], given.get("value", ""))
            url = given.get("formaction", self.form.get("action"))
            self.buttons.append((url, fields, given.get("data-confirm")))

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = {}


def test_every_form_that_changes_something_ends_in_a_redirect(app, project, ana):
    root = visiting(app, "root")
    pages = (root.get(url, headers={"Accept": "text/html"}) for url in urls(app, "GET"))
    html = [page.text for page in pages if page.mimetype == "text/html"]
    buttons = {url: fields for page in html for url, fields, _ in Forms(page).buttons if url}
    last = re.compile("/(delete|remove|undo-cut|logout)")
    changing = []
    for url in sorted(buttons, key=lambda url: (bool(last.search(url)), "logout" in url)):
        if url.startswith("/lexicon/download"):
            continue  # It would reach for the network.
        before = everything_in(project.store)
        answer = root.post(url, data=buttons[url], headers={"Accept": "text/html"})
        answer.get_data()
        if everything_in(project.store) != before and answer.mimetype == "text/html":
            changing.append(url)
            assert answer.status_code == 303, url
    assert {"/accounts", "/account/tokens", "/corpora/1/people/invitations"} < set(changing)


def test_every_change_to_an_account_is_confirmed_and_reported(app, ana):
    root = visiting(app, "root")
    script_of(app, visiting(app, "ben"))
    reports = {
        "demote": "ana is no longer an administrator",
        "promote": "ana is now an administrator",
        "deactivate": "ana is deactivated",
        "activate": "ana can log in again",
    }
    for change, report in reports.items():
        url = f"/accounts/{ana.account_id}/{change}"
        questions = {
            url: question for url, _, question in Forms(root.get("/accounts").text).buttons
        }
        assert "ana" in questions[url]
        assert [url for url, question in questions.items() if not question] == ["/accounts"]
        assert report in root.post(url, follow_redirects=True).text
