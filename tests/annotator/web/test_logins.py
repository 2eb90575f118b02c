import pytest

from annotator.home import Home
from annotator.web import create_app, security
from parser_backend import InputError
from tests.support.teams import PASSWORD, enrol, secret_from, visiting

AS_A_BROWSER = {"Accept": "text/html"}
NEW = {"password": "another long password", "again": "another long password"}


def test_the_first_account_closes_the_door_behind_it(app, client):
    assert client.post("/accounts/first", data={"name": "ana", **NEW}).status_code == 303
    assert client.get("/accounts").status_code == 200
    assert client.post("/accounts/first", data={"name": "ben", **NEW}).status_code == 400
    stranger = app.test_client().get("/lexicon?q=eat", headers=AS_A_BROWSER)
    assert stranger.location == "/login?next=/lexicon?q%3Deat"


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/lexicon?q=a", "/lexicon?q=a")]
    + [(url, "/") for url in ("//a.example", "/\\a.example", "https://a.example", "/\t/a.example")],
)
def test_a_login_leads_on_only_within_the_site(app, project, wanted, reached):
    enrol(project, "ana")
    form = {"name": "ana", "password": PASSWORD}
    assert (
        visiting(app).post("/login", query_string={"next": wanted}, data=form).location == reached
    )


def test_a_reset_ends_the_old_password_and_logins_and_its_link_works_once(app, project):
    ana = enrol(project, "ana")
    before, after = visiting(app, "ana"), visiting(app)
    link = secret_from(visiting(app, "root"), f"/accounts/{ana.account_id}/reset")
    assert before.get("/").status_code == 401
    assert after.post("/login", data={"name": "ana", "password": PASSWORD}).status_code == 400
    assert "passwords differ" in after.post(link, data=NEW | {"again": "other"}).text
    assert after.post(link, data=NEW).status_code == 303
    assert "ana" in after.get("/account").text
    assert after.post(link, data=NEW).status_code == 404


def test_changing_a_password_needs_the_old_one_and_logs_other_browsers_out(app, project):
    enrol(project, "ana")
    here, there = visiting(app, "ana"), visiting(app, "ana")
    assert here.post("/account/password", data={"current": "a guess", **NEW}).status_code == 400
    assert there.get("/").status_code == 200
    assert here.post("/account/password", data={"current": PASSWORD, **NEW}).status_code == 303
    assert [client.get("/").status_code for client in (here, there)] == [200, 401]
    here.post("/logout")
    assert here.get("/").status_code == 401


def test_a_token_acts_as_its_owner_until_it_is_revoked(app, project):
    enrol(project, "ana", "viewer")
    ana = visiting(app, "ana")
    sent = {"Authorization": f"Bearer {secret_from(ana, '/account/tokens', name='a')}"}
    script = app.test_client()
    assert script.get("/corpora/1/export/file", headers=sent).status_code == 200
    assert script.post("/corpora/1/parse", headers=sent).status_code == 403
    ana.post("/account/tokens/revoke", data={"name": "a"})
    assert [c.get("/", headers=sent).status_code for c in (script, ana)] == [401, 401]


def test_a_flood_of_requests_is_refused_for_its_sender_alone(project, monkeypatch):
    enrol(project, "ana")
    monkeypatch.setattr(security, "BURST", 5)
    monkeypatch.setattr(security, "REQUESTS_A_SECOND", 0.01)
    app = create_app(project.store.home)
    ana, root = visiting(app, "ana"), visiting(app, "root")
    assert [ana.get("/account").status_code for _ in range(6)] == [200] * 5 + [429]
    assert root.get("/account").status_code == 200
    app.extensions["annotator"].close()


def test_someone_with_an_account_joins_by_a_link_as_themselves(app, project):
    enrol(project, "ana")
    invited = {"role": "reviewer", "places": 1}
    link = secret_from(visiting(app, "root"), "/corpora/1/people/invitations", **invited)
    ana = visiting(app, "ana")
    assert ana.get("/corpora/1/questions").status_code == 403
    ana.post(link)
    assert ana.get("/corpora/1/questions").status_code == 200


@pytest.mark.parametrize(
    "request_",
    [
        {"headers": {"Host": "lab.example"}},
        {"headers": {"X-Forwarded-For": "192.0.2.1"}},
        {"environ_base": {"REMOTE_ADDR": "192.0.2.1"}},
    ],
)
def test_other_machines_are_answered_only_once_there_are_accounts(app, project, request_):
    assert app.test_client().get("/login", **request_).status_code == 400
    enrol(project, "ana")
    assert app.test_client().get("/login", **request_).status_code == 200


@pytest.mark.parametrize("passed_on", ["", "/tools/trees"])
def test_behind_a_proxy_links_and_the_cookie_follow_the_public_address(
    project, monkeypatch, passed_on
):
    enrol(project, "ana")
    monkeypatch.setenv("ANNOTATOR_URL", "https://Lab.example:443/tools/trees/")
    app = create_app(project.store.home)
    client = app.test_client(use_cookies=False)
    assert client.get(f"{passed_on}/", headers=AS_A_BROWSER).location == "/tools/trees/login"
    page = client.get(f"{passed_on}/login")
    assert 'href="/tools/trees/static/app.css"' in page.text
    assert page.headers["Set-Cookie"].endswith("Secure; HttpOnly; Path=/tools/trees; SameSite=Lax")
    assert "max-age" in page.headers["Strict-Transport-Security"]
    app.extensions["annotator"].close()


@pytest.mark.parametrize("url", ["lab.example", "ftp://lab.example", "https://lab.example:x"])
def test_a_wrong_public_address_is_explained(tmp_path, monkeypatch, url):
    monkeypatch.setenv("ANNOTATOR_URL", url)
    with pytest.raises(InputError, match="ANNOTATOR_URL must be an address such as"):
        create_app(Home(tmp_path))
