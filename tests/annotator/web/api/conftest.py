import pytest

from annotator.web import create_app
from tests.support.api import Api


@pytest.fixture
def app(home):
    """On both databases. A fault is answered, and not raised."""
    app = create_app(home)
    yield app
    app.extensions["annotator"].close()


@pytest.fixture
def api(app):
    return Api(app)
