from contextlib import closing
from uuid import uuid4

import psycopg
import pytest

from annotator.home import Home
from annotator.store.engine import Store
from tests.postgresql import postgresql_server
from tests.projects import Project


@pytest.fixture(scope="session")
def postgresql():
    with postgresql_server() as socket_folder:
        yield socket_folder


@pytest.fixture(params=["sqlite", "postgresql"])
def home(request, tmp_path):
    if request.param == "sqlite":
        return Home(tmp_path / "home")
    folder, name = request.getfixturevalue("postgresql"), f"test_{uuid4().hex}"
    with psycopg.connect(host=folder, user="tests", dbname="postgres", autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
    return Home(tmp_path / "home", f"postgresql://tests@/{name}?host={folder}")


@pytest.fixture
def store(home):
    with closing(Store(home)) as opened:
        yield opened


@pytest.fixture
def project(store, parser, renderer):
    return Project(store, parser, renderer)
