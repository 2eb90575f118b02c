"""`annotator import` on files that meet what the corpus has."""

import json
import re
from pathlib import Path

import pytest
from click.testing import _NamedTextIOWrapper

from tests.annotator.cli.test_corpus_commands import run
from tests.support.treebanks import HARBOUR

RETAGGED = HARBOUR.replace("soup\tNOUN", "soup\tPROPN")


@pytest.fixture(autouse=True)
def _in_a_folder(monkeypatch, tmp_path, databases):
    databases.migrated("sqlite", tmp_path / "home")
    monkeypatch.chdir(tmp_path)


def file(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def bring(*arguments, **options):
    return run("import", "c", "--no-parse", *arguments, **options)


def exported(*options):
    return run("export", "c", "--to", "conllu", *options).stdout


def test_files_with_one_name_in_two_folders_are_two_annotators():
    ann, bob = file("ann/batch1.conllu", HARBOUR), file("bob/batch1.conllu", RETAGGED)
    assert bring(ann, bob).exit_code == 0
    assert (exported("--source", ann), exported("--source", bob)) == (HARBOUR, RETAGGED)
    assert json.loads(run("agreement", "c", "--layers", "ud", "--json").stdout)["ud"]["items"] == 3
    file(bob, HARBOUR.replace("sopa", "caldo"))
    assert f"a newer version of {bob}" in bring(bob).stderr
    assert (exported().count("# sent_id"), exported("--source", ann)) == (3, HARBOUR)


def test_the_same_file_on_disk_is_a_newer_version_and_can_be_undone():
    bring(file("news.conllu", HARBOUR))
    told = bring(file("news.conllu", RETAGGED)).stderr
    assert "1 finished sentence with an annotation replaced" in told
    assert ("`harbour-2`: UD annotation" in told, exported()) == (True, RETAGGED)
    assert "changes to 1 sentence" in bring("--undo", "--dry-run").stdout
    assert "1 sentence back as before" in bring("--undo", "news.conllu").stderr
    assert exported() == HARBOUR
    assert "there is no import `old.conllu`" in bring("--undo", "old.conllu").stderr


def test_a_script_is_refused_with_the_counts_and_a_person_is_asked(monkeypatch):
    bring(file("news.conllu", HARBOUR))
    refused = bring(other := file("news (1).conllu", RETAGGED))
    assert (refused.exit_code, exported()) == (1, HARBOUR)
    assert "1 finished sentence put in dispute" in refused.stderr
    assert "--as annotator" in refused.stderr
    assert "What is it?" in bring(other, "--dry-run").stdout
    monkeypatch.setattr(_NamedTextIOWrapper, "isatty", lambda self: self.name == "<stdin>")
    assert bring(other, input="update\n").exit_code == 0
    assert exported() == RETAGGED


def test_a_dry_run_makes_no_corpus_and_changes_no_setting():
    assert "3 new sentences" in bring(file("a.conllu", HARBOUR), "--dry-run").stdout
    assert run("corpus", "list").stdout == ""
    bring("a.conllu")
    listed = run("corpus", "list").stdout
    bring(file("b.conllu", RETAGGED), "--dry-run", "--layers", "amr", "--as", "new")
    assert run("corpus", "list").stdout == listed


@pytest.mark.parametrize("name", ["conllu", "conllup", "conllulex"])
def test_sentences_that_share_an_id_are_exported_with_ids_of_their_own(name):
    bring(file("a.conllu", HARBOUR))
    bring(file("b.conllu", RETAGGED), "--as", "new")
    told = run("export", "c", "--to", name, "-o", "out").stderr
    text = Path("out").read_text(encoding="utf-8")
    ids = re.findall("# sent_id = (.*)", text)
    assert (len(set(ids)), "3 of 6 sentences have the id of an earlier one" in told) == (6, True)
    assert re.findall("# original_sent_id = (.*)", text) == ids[:3]
    assert run("check", "out").exit_code == 0


def test_an_export_with_numbered_ids_finds_its_sentences_again():
    bring(file("a.conllu", HARBOUR))
    bring(file("b.conllu", HARBOUR.replace("soup", "stew").replace("sopa", "caldo")), "--as", "new")
    before = exported()
    assert "0 new sentences" in bring(file("out.conllu", before), "--as", "update").stderr
    assert exported() == before


def test_deleting_an_annotators_empty_document_says_to_undo_its_import():
    bring(file("ann.conllu", HARBOUR), file("bob.conllu", RETAGGED))
    refused = run("corpus", "delete", "c", "--document", "bob.conllu")
    assert (refused.exit_code, "import c --undo bob.conllu" in refused.stderr) == (1, True)
    assert (bring("--undo", "bob.conllu").exit_code, exported()) == (0, HARBOUR)


def test_parse_says_that_tweebanks_further_columns_are_left_out():
    told = run("parse", file("t.conll", "1\tgo\tgo\tV\tV\t_\t0\t_\n"), "--to", "conll").stderr
    assert "further columns and comments from `conll` (1)" in told
