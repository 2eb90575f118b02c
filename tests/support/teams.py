"""Accounts, and browsers that are logged in to them."""

import re

from werkzeug.security import generate_password_hash

from annotator.store.accounts import Role
from annotator.store.people import has_accounts, person_of
from annotator.team.accounts import create_account, require_account, set_role
from annotator.team.courses import with_courses

PASSWORD = "a long enough password"
CHEAP_HASH = generate_password_hash(PASSWORD, "pbkdf2:sha256:1")


def enrol(project, name, role=None, administrator=False):
    """An administrator called `root` comes first, since the first account always is one."""
    with project.changing() as (session, corpus):
        if not has_accounts(session) and not administrator:
            create_account(session, "root", CHEAP_HASH)
        account = create_account(session, name, CHEAP_HASH, administrator)
        set_role(session, account, corpus, role and Role(role))
    return person(project, name)


def person(project, name):
    with project.store.reading() as session:
        return with_courses(session, person_of(session, require_account(session, name)))


def visiting(app, name=None):
    """A test client that sends its page's token."""
    client = app.test_client()
    page = client.get("/login", follow_redirects=True).text
    client.environ_base["HTTP_X_CSRFTOKEN"] = re.search(r'"csrf-token" content="([^"]+)"', page)[1]
    if name:
        assert client.post("/login", data={"name": name, "password": PASSWORD}).status_code == 303
    return client


def secret_from(client, url, **form):
    """The link or token that a form makes."""
    page = client.post(url, data=form, follow_redirects=True).text
    return re.search(r'id="secret" value="([^"]+)"', page)[1]


def log_in(page, server, name):
    page.goto(f"{server.url}/login")
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(f"{server.url}/")
