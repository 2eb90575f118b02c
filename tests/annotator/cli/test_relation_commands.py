import json
from pathlib import Path
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.relations import CONFIGURATION, EVENTS, annotations, collection

FILES = collection(annotation_conf=CONFIGURATION)


def put(folder, files):
    Path(folder).mkdir()
    for name, text in files.items():
        Path(folder, name).write_bytes(text.encode())


def files_in(folder):
    return {path.name: path.read_bytes().decode() for path in Path(folder).iterdir()}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put("ann", FILES)


def run(*arguments, status=0):
    line = arguments[0].split() + list(arguments[1:])
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout if status == 0 else result.stdout + result.stderr


def test_a_pair_is_converted_by_either_path_and_never_over_itself():
    for number, source in enumerate(["ann", "ann/news.txt", "ann/news.ann"]):
        run(f"convert {source} --to brat -o out{number}")
        assert files_in(f"out{number}") == FILES
    run("convert ann --to jsonl -o all.jsonl")
    run("convert all.jsonl --to brat -o all.zip")
    run("convert all.zip --to brat -o copy.ann")
    assert Path("copy.txt").read_bytes() == Path("ann/news.txt").read_bytes()
    assert run("convert copy.txt --to brat").splitlines() == annotations().splitlines()
    assert "is also the input" in run("convert ann/news.txt --to brat -o ann/news.ann", status=1)
    Path("mine.txt").write_text("Notes")
    assert "mine.txt would be replaced too" in run("convert ann --to brat -o mine.ann", status=1)
    assert "hired -Agent-> Norvik" in run("convert ann --to csv")
    assert run("convert ann/news.txt --from text --to lines").startswith("Harbor")


def test_a_fault_is_found_at_its_line():
    run("check ann")
    put("bad", collection(news_ann=annotations().replace("Arg2:T3", "Arg2:T33")))
    report = run("check bad/news.txt bad/news.ann", status=1)
    assert report.count("bad/news.ann:13:1: error: there is no annotation `T33`") == 1
    assert "news.ann:15:1: error: this rests on `R1`" in report


def test_a_collection_brings_its_scheme_and_comes_back_from_the_store():
    run("import bank ann/annotation.conf ann/news.ann ann/news.txt --no-parse")
    assert run("scheme list bank") == "brat\t5 labels on spans, 4 relations\n"
    run("export bank --to brat -o back")
    assert files_in("back") == FILES
    pattern = "pattern rel-brat { E [Negated=yes]; E -[Theme]-> P; P [label=Person] }"
    assert run("search bank --count", pattern) == "1\n"

    lines = annotations().replace("T1", "T41").replace("Agent:T41 Theme:T7", "Theme:T7")
    put("bob", FILES | {"news.ann": lines})
    run("import bank bob --as annotator --author bob --no-parse")
    figures = json.loads(run("agreement bank --layers rel-brat --json"))["rel-brat"]
    assert (figures["relations"], figures["distant_relations"]) == (1, pytest.approx(2 / 3))
    scores = json.loads(run("score ann bob --json"))["rel-brat"]
    assert (scores["labelled"], scores["all_relations"]) == (1, pytest.approx(16 / 17))
    run("export bank --to brat --source bob -o bob.zip")
    assert ZipFile("bob.zip").read("news.ann").decode() == lines


def test_a_corpus_with_a_scheme_of_relations_holds_a_collection_to_it():
    Path("events.toml").write_text(EVENTS)
    Path("first.txt").write_text("The ferry left.")
    run("import bank first.txt --no-parse")
    run("scheme add bank events.toml")
    assert 'Same = {from = ["Person"]' in run("scheme show bank rel-events")
    result = CliRunner().invoke(main, ["import", "bank", "ann/news.ann", "--no-parse"])
    assert "news.ann:2:1: warning: kept as a draft: `Employs` is not among the" in result.output
    assert run("scheme list bank") == "events\t4 labels on spans, 3 relations\n"
    Path("events.toml").write_text('name = "events"\nlabels = ["a"]')
    assert "has annotations on relations" in run("scheme add bank events.toml", status=1)
