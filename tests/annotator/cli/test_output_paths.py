"""No command's `-o` destroys what it was not meant to replace."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.framebanks import FULL_TEXT
from tests.support.spans import MOOD
from tests.support.treebanks import HARBOUR

ENTRY = '[frames.Mooring]\ndefinition = "A boat is made fast."\nunits = ["moor.v"]\n'
COMMANDS = {
    "agreement": "agreement port",
    "archive": "export port --to archive",
    "backup": "backup",
    "check": "check harbour.conllu",
    "convert": "convert harbour.conllu --to jsonl",
    "export": "export port --to conllu",
    "lexicon": "lexicon export",
    "parse": "parse harbour.conllu --to conllu",
    "release": "release port v1",
    "scheme": "scheme show port mood",
    "score": "score harbour.conllu harbour.conllu",
}


def run(arguments):
    return CliRunner().invoke(main, arguments.split(), catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("harbour.conllu").write_text(HARBOUR, encoding="utf-8")


@pytest.fixture
def port():
    assert run("import port harbour.conllu --no-parse").exit_code == 0


def test_no_command_writes_over_the_database_or_the_data_folders_files(port):
    Path("other.conllu").write_text(HARBOUR.replace("\tdet\t", "\tamod\t"), encoding="utf-8")
    Path("mood.toml").write_text(MOOD)
    Path("entry.toml").write_text(ENTRY)
    setup = ["import port other.conllu --as annotator --yes --no-parse", "lexicon add entry.toml"]
    for command in (*setup, "scheme add port mood.toml"):
        assert run(command).exit_code == 0, command
    Path("home/secret-key").write_text("secret")
    Path("link.zip").symlink_to("home/annotator.sqlite")
    for command in COMMANDS.values():
        for target in ("home/annotator.sqlite", "home/annotator.sqlite-wal", "home/secret-key"):
            if not command.startswith("release"):
                refused = run(f"{command} -o {target}")
                assert (refused.exit_code, "write to another file" in refused.stderr) == (1, True)
        assert "write to another file" in run(f"{command} -o link.zip").stderr, command
    assert run("release port v1 -o home/annotator.sqlite").exit_code == 1
    assert Path("home/secret-key").read_text() == "secret"
    with closing(sqlite3.connect("home/annotator.sqlite")) as database:
        assert database.execute("SELECT name FROM corpora").fetchall() == [("port",)]


def test_other_files_in_the_data_folder_and_older_backups_may_be_replaced(port):
    Path("home/backups").mkdir(exist_ok=True)
    for command in ["export port --to conllu -o home/out.conllu", "backup home/backups/a.zip"] * 2:
        assert run(command).exit_code == 0


@pytest.mark.parametrize(
    "command",
    [
        "export port --to cupt --layers mwe",
        "export port --to penman",
        "convert harbour.conllu --to mrp",
    ],
)
def test_with_nothing_to_write_no_file_is_made_or_replaced(port, command):
    Path("gold").write_text("precious")
    kept, new = run(f"{command} -o gold"), run(f"{command} -o new")
    assert (kept.exit_code, new.exit_code, run(command).exit_code) == (1, 1, 0)
    assert "gold is left as it was" in kept.stderr
    assert "Left out" in kept.stderr
    assert (Path("gold").read_text(), Path("new").exists()) == ("precious", False)


@pytest.mark.parametrize("command", ["convert in --to conll09", "check in", "score in in"])
def test_a_file_of_an_input_folder_is_an_input(command):
    Path("in/deep").mkdir(parents=True)
    Path("in/deep/a.xml").write_text(FULL_TEXT, encoding="utf-8")
    shutil.copy("in/deep/a.xml", "outside.xml")
    Path("in/link.xml").symlink_to("../outside.xml")
    for target in ("in/deep/a.xml", "in/link.xml"):
        refused = run(f"{command} -o {target}")
        assert (refused.exit_code, "is a file of the input in" in refused.stderr) == (1, True)
        assert Path(target).read_text(encoding="utf-8") == FULL_TEXT
    assert run(f"{command} -o in/new.txt").exit_code == 0


def test_one_document_is_exported_by_its_name(port):
    Path("more.txt").write_text("Goats climb .\n")
    run("import port more.txt --from tokens --no-parse")
    assert run("export port --to tokens --document more.txt").stdout == "Goats climb .\n"
    assert run("export port --to conllu --document harbour.conllu").stdout == HARBOUR
    unknown = run("export port --to conllu --document harbor.conllu")
    assert (unknown.exit_code, "harbour.conllu" in unknown.stderr) == (1, True)
    assert run("export port --to archive --document more.txt").exit_code == 2
