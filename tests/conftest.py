import os
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

from annotator.store.engine import Store
from parser_backend import Parser
from parser_backend.drawing.renderer import Renderer
from tests.support.databases import Databases
from tests.support.endpoints import mock_endpoint
from tests.support.plugins import install

settings.register_profile("repeatable", deadline=None, derandomize=True, database=None)
settings.load_profile("repeatable")


def pytest_addoption(parser):
    parser.addoption("--whole", action="store_true", help="Also run the tests marked `whole`.")


def pytest_runtest_setup(item):
    if item.get_closest_marker("whole") and not item.config.getoption("whole"):
        pytest.skip("a large file of a kind that a smaller one covers: run it with --whole")


@pytest.fixture(scope="session")
def data():
    """The folder of public corpora. docs/development.md says where to get them."""
    folder = os.environ.get("ANNOTATOR_TEST_DATA")
    if not folder:
        pytest.skip("ANNOTATOR_TEST_DATA does not name the folder of public corpora")
    return Path(folder)


@pytest.fixture(autouse=True)
def _never_the_users_own_data(monkeypatch, tmp_path):
    monkeypatch.setenv("ANNOTATOR_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("ANNOTATOR_DB", raising=False)


@pytest.fixture(scope="session")
def parser():
    return Parser()


@pytest.fixture(scope="session")
def renderer():
    with closing(Renderer()) as running:
        yield running


@pytest.fixture
def endpoint():
    with mock_endpoint() as server:
        yield server


@pytest.fixture
def plugins(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(install(tmp_path / "site"))


@pytest.fixture(scope="session")
def databases(tmp_path_factory):
    with closing(Databases(tmp_path_factory.mktemp("databases"))) as made:
        yield made


@pytest.fixture(params=["sqlite", "postgresql"])
def home(request, databases, tmp_path):
    """Its database is up to date, unless the test is marked `unmigrated`."""
    make = databases.blank if request.node.get_closest_marker("unmigrated") else databases.migrated
    return make(request.param, tmp_path / "home")


@pytest.fixture
def store(home):
    with closing(Store(home)) as opened:
        yield opened
