from click.testing import CliRunner

from annotator.cli import main
from tests.support.api import on_sqlite
from tests.support.projects import anno


@on_sqlite
def test_status_counts_stages_and_notes(project, home, monkeypatch):
    monkeypatch.setenv("ANNOTATOR_HOME", str(home.folder))
    project.add(anno("a b", "a > b") + anno("c d", "c > d", "s2"))
    project.tab().save("b > a")
    printed = CliRunner().invoke(main, ["corpus", "status", "trial"]).output
    header, gfl, _ = (line.split("\t") for line in printed.splitlines())
    counts = {name: count for name, count in zip(header, gfl, strict=True) if count != "0"}
    assert counts == {"layer": "gfl", "done": "2", "changed": "1"}
