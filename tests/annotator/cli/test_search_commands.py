import json

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.search import OBJECTS, TREEBANK


def run(*arguments, input=None):
    return CliRunner().invoke(main, arguments, input, catch_exceptions=False)


@pytest.fixture(autouse=True)
def _treebank():
    run("import", "pets", "-", "--no-parse", input=TREEBANK)


def test_hits_counts_and_groups():
    pattern = "pattern { V -[obj]-> O }"
    assert run("search", "pets", pattern, "--count").output == "3\n"
    assert run("search", "pets", "-", "--count", input=pattern.encode("utf-16")).stdout == "3\n"
    first = run("search", "pets", pattern, "--limit", "1").stdout
    assert first == "chase\tCats [chase mice]\tV=chase O=mice\n"
    grouped = run("search", "pets", "/[cC]ats|corn/", "--group", "meta.sent_id")
    assert grouped.stdout == "2\teat\n1\tchase\n"
    hit = json.loads(run("search", "pets", "break", "--json", "--meta", "genre=news").stdout)
    assert hit == {"id": "break", "text": "Windows break", "spans": [[8, 13]], "nodes": []}


def test_a_fault_is_shown_with_a_caret():
    failed = run("search", "pets", "pattern { V [upos= ] }", "--count")
    assert (failed.exit_code, failed.stdout) == (1, "")
    assert failed.stderr.splitlines()[1:] == ["  pattern { V [upos= ] }", f"{' ' * 21}^"]
    assert "no `X`" in run("search", "pets", "pattern { V [] }", "--group", "X.lemma").stderr
    assert "pattern with commands" in run("rewrite", "pets", "pattern { V [] }").stderr
    assert run("rewrite", "pets").exit_code == 2


def test_a_rewrite_is_shown_applied_listed_and_undone():
    def exported():
        return run("export", "pets", "--to", "conllu").stdout

    shown = run("rewrite", "pets", OBJECTS).stdout.splitlines()
    assert [line[0] for line in shown] == ["#", "-", "+"] * 3
    assert (exported(), run("rewrite", "pets", "--list").stdout) == (TREEBANK, "")
    assert "`--undo 2`" in run("rewrite", "pets", OBJECTS, "--apply").stderr
    assert exported() == TREEBANK.replace("\tobj\t", "\tobl\t")
    assert run("rewrite", "pets", "--list").stdout.startswith("2\tapplied\tme\t3 changes")
    assert "3 changes undone" in run("rewrite", "pets", "--undo", "2").stderr
    assert exported() == TREEBANK
