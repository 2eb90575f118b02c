import pytest

from parser_backend.training.datasets.files import archived
from tests.support.umr import FLOOD


def test_a_file_comes_back_from_the_store(project):
    project.switch_on("umr")
    project.add(FLOOD)
    assert project.export("umr") == FLOOD


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
def test_published_files_come_back_from_the_store(project, data, request):
    project.switch_on("umr")
    sources = [each for each in archived(data / "umr" / "english.tar.xz", "*.umr") if each.content]
    chosen = sources[:: 1 if request.config.getoption("--whole") else 25]
    for source in chosen:
        project.add(source.content, source.name, kind="new", again=True)
    # Two published sentences have no graph, and only `best` exports those.
    exported = project.export("umr", source="best", drafts=True)
    assert exported == "".join(each.content.decode() for each in chosen)
