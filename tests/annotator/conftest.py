from contextlib import closing

import pytest

from annotator.store.engine import Store
from tests.support.databases import Databases
from tests.support.projects import Project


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


@pytest.fixture
def project(store, parser, renderer):
    return Project(store, parser, renderer)
