import re

import pytest

from annotator.web import create_app
from tests.support.projects import Project


@pytest.fixture
def app(databases, tmp_path):
    app = create_app(databases.migrated("sqlite", tmp_path / "home"))
    app.testing = True
    yield app
    app.extensions["annotator"].close()


@pytest.fixture
def project(app, parser, renderer):
    return Project(app.extensions["annotator"].store, parser, renderer)


@pytest.fixture
def client(app):
    """One that sends the token of a page that it has opened."""
    client = app.test_client()
    token = re.search(r'name="csrf-token" content="([^"]+)"', client.get("/import").text)[1]
    client.environ_base["HTTP_X_CSRFTOKEN"] = token
    return client
