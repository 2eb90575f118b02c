from pathlib import Path

from click.testing import CliRunner

from annotator.cli import main
from tests.support.parallel import FRENCH, SEMBANK, table


def run(line, status=0):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == status, result.output
    return result.stdout or result.stderr


def test_link_project_export_and_unlink(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("en.txt").write_text(SEMBANK)
    Path("fr.tsv").write_text(table({id: FRENCH[id] for id in "ca"}))
    run("import en en.txt --layers amr")
    run("import fr fr.tsv --language fr --layers ud")
    assert "has the id `b`, which `fr` lacks" in run("link fr --source en", 1)
    assert "2 of 2 sentences paired by id" in run("link fr --source en --dry-run")
    assert "not linked" in run("link fr", 1)
    assert "Aligned and projected 2 pairs" in run("link en --translation fr --partial")
    assert "dog" in run("export fr --to penman --source best")
    assert run("link fr --export pharaoh") == "0-0 1-1 2-2 3-3\n" * 2
    assert "no layer is projected" in run("link fr --layers none")
    assert "dog" not in run("export fr --to penman --source best")
    run("link fr --unlink")
    assert "not linked" in run("link fr --export tsv", 1)
