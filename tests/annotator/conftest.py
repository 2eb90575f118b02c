import pytest

from tests.support.projects import Project


@pytest.fixture
def project(store, parser, renderer):
    return Project(store, parser, renderer)
