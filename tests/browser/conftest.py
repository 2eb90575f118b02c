from contextlib import ExitStack, closing
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from annotator.home import Home
from annotator.store.engine import Store
from tests.browser.script_waits import wait_for_scripts
from tests.browser.workbench_page import WorkbenchPage
from tests.support.chromium import chromium
from tests.support.projects import Project
from tests.support.servers import Server

PATIENCE_MILLISECONDS = 30_000

expect.set_options(timeout=PATIENCE_MILLISECONDS)


def running(folder):
    server = Server(Home(folder))
    yield server
    assert "Traceback" not in server.kill()


@pytest.fixture(scope="session")
def browser():
    with chromium(light=True) as launched:
        yield launched


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    yield from running(tmp_path_factory.mktemp("home"))


@pytest.fixture
def new_server(tmp_path):
    """An empty install, which the test may restart."""
    yield from running(tmp_path / "home")


@pytest.fixture
def new_page(browser, monkeypatch):
    """Each in a context of its own.

    Any script error, breach of the content policy or request to elsewhere fails the test.
    """
    faults = []
    wait_for_scripts(monkeypatch, lambda: [page for c in browser.contexts for page in c.pages])

    def open_page(**options):
        context = browser.new_context(viewport={"width": 1440, "height": 900}, **options)
        contexts.callback(context.close)
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda m: "Content Security" in m.text and faults.append(m.text))
        context.on("request", lambda r: "//127.0.0.1:" in r.url or faults.append(r.url))
        return context.new_page()

    with ExitStack() as contexts:
        yield open_page
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def project(server, parser, renderer):
    with closing(Store(server.home)) as store:
        yield Project(store, parser, renderer, name=uuid4().hex)


@pytest.fixture
def workbench_on(page, server, project):
    """Imports a file, and opens its first sentence."""

    def open_workbench(text, layer="gfl", **options):
        project.add(text, **options)
        return WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[0]}?layer={layer}")

    return open_workbench
