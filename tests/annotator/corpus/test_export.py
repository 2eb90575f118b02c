import gzip
import json

import pytest

from parser_backend import InputError
from tests.support.large_files import first_or_whole
from tests.support.projects import anno
from tests.support.treebanks import HARBOUR, read, violations

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


@pytest.fixture
def mixed(project):
    project.add("Boats leak.\nGulls beg.\nGoats climb.\nSeals bark.", format="lines", parse=True)
    project.tab("ud", 0).done()
    project.tab("ud", 1).save(state="skipped")
    project.tab("ud", 2).save()
    return project


def test_only_approved_work_is_exported_by_default(mixed):
    assert [item.sentence.text for item in read(mixed.export("conllu"))] == ["Boats leak."]
    account = mixed.exported.account()
    assert account.included() == ["1 sentence", "1 done UD annotation"]
    assert account.left_out() == [
        "1 sentence skipped",
        "1 sentence still in draft",
        "1 sentence with only the parser's prediction",
        "GFL: 4 predicted that the format has no place for",
        "UD: 1 skipped; 1 still in draft; 1 with only the parser's prediction",
        "enhanced graphs that only copy the tree: 1",
    ]


def test_anything_else_is_marked(mixed):
    text = mixed.export("conllu", "best", drafts=True)
    items = read(text)
    assert [item.annotation("ud").predicted for item in items] == [False, False, True]
    assert [item.sentence.get("draft_layers") for item in items] == [None, "ud", None]
    assert violations(text) == set()


def test_marks_survive_an_import(mixed, store, parser, renderer):
    other = type(mixed)(store, parser, renderer, "other")
    other.add(mixed.export("conllu", "best", drafts=True))
    stages = [other.open(number).states["ud"].stage for number in range(3)]
    assert stages == ["done", "draft", "predicted"]


def test_a_source_may_be_an_author_or_all_of_them(project):
    project.add(anno("a b", "a > b"), "one.anno")
    project.add(anno("a b", "b > a"), "two.anno")
    records = map(json.loads, project.export("gfl-web", "all").splitlines())
    assert {record["user"]: record["anno"] for record in records} == {
        "one.anno": "a > b",
        "two.anno": "b > a",
    }
    assert "b > a" in project.export("gfl", "two.anno")
    with pytest.raises(InputError, match=r"no source `three`.*one\.anno, two\.anno"):
        project.export("gfl", "three")


def test_conllu_comes_back_byte_for_byte(project):
    odd = HARBOUR.replace("# newpar", "#newpar\n#   note=kept  as it is")
    project.add(odd, parse=True)
    assert project.export("conllu") == odd


def test_a_line_break_or_a_tab_in_the_text_leaves_the_file_valid(project):
    project.add(json.dumps({"text": "Boats\tleak\nat night."}), format="jsonl", parse=True)
    text = project.export("conllu", "parser")
    assert "# text = Boats leak at night.\n" in text
    assert violations(text) == set()


@on_sqlite
def test_a_large_corpus_streams_past_the_limit_on_sql_variables(project):
    lines = "".join(f"boat {number}\n" for number in range(33_000))
    project.add(lines, format="tokens")
    assert project.export("tokens") == lines
    assert project.export("conllu") == ""
    assert project.exported.account().sentences_left_out == {"not annotated": 33_000}


@on_sqlite
@pytest.mark.parametrize("part", first_or_whole("dev", "train", "test"))
def test_ewt_comes_back_byte_for_byte(project, data, part):
    original = gzip.decompress((data / "ud-ewt" / f"en_ewt-ud-{part}.conllu.gz").read_bytes())
    project.add(original)
    same = project.export("conllu").encode() == original
    assert same


@on_sqlite
def test_all_of_tweebanks_records_come_in_under_their_authors(project, data):
    dump = (data / "tweebank" / "annotations.jsonl").read_bytes()
    records = [json.loads(line) for line in dump.splitlines()]
    summary = project.add(dump)
    assert summary.annotations["gfl"] == len(records) == 1221
    assert summary.annotations["gfl"] - summary.drafts >= 1205
    exported = map(json.loads, project.export("gfl-web", "all", drafts=True).splitlines())
    pairs = {(record["id"], record.get("user") or "unknown") for record in records}
    assert {(record["id"], record.get("user") or "unknown") for record in exported} == pairs
    assert len(project.export("gfl-web", "unknown", drafts=True).splitlines()) == 196
