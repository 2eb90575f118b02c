"""An export says what it leaves out, and that with what it writes adds up to the corpus."""

import csv
import io
import json
from collections import Counter

import pytest

from annotator.corpus.schemes import define_scheme
from annotator.store.authors import ensure_author
from annotator.store.tables import AuthorKind
from parser_backend.formats import FORMAT_NAMES
from parser_backend.formats.source import Source
from parser_backend.schemes import read_scheme
from tests.support.losses import layers_in, read_back
from tests.support.projects import anno
from tests.support.spans import DEFINITENESS, MOOD
from tests.support.teams import enrol
from tests.support.treebanks import read, violations

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

LAYERS = ["gfl", "ud", "frames", "amr", "mwe", "supersenses", "entities", "semdep", "trees", "tags"]
LAYERS += ["umr"]
SCHEMES = ["own-definiteness", "own-mood"]
WORDS = ["Ana", "Bo", "Cy", "Di", "Ed", "Flo"]
DONE, CHANGED, DISPUTED, DRAFT, SKIPPED, PREDICTED = range(len(WORDS))


def add_schemes(project):
    with project.changing() as (session, corpus):
        for scheme in (MOOD, DEFINITENESS):
            define_scheme(session, corpus, read_scheme(Source("scheme.toml", scheme.encode())))


@pytest.fixture
def worked(project):
    return work_on(project, ["amr"])


def work_on(project, layers):
    """A sentence in each state on AMR and on an own scheme. Other layers have fewer states."""
    for layer in layers:
        project.switch_on(layer)
    project.add("".join(f"{name} bought figs\n" for name in WORDS), format="tokens", parse=True)
    add_schemes(project)
    ana, bo = (enrol(project, name, "annotator") for name in ("ana", "bo"))
    for layer, one, other in [
        ("amr", "(f / fig)", "(t / thing)"),
        ("own-mood", "= glad", "= angry"),
    ]:
        tabs = [project.tab(layer, DISPUTED, by) for by in (ana, bo)]
        for tab, text in zip(tabs, (one, other), strict=True):
            tab.done(text)
        for number in (DONE, CHANGED):
            project.tab(layer, number, ana).done(one)
        for number in (CHANGED, DRAFT):
            project.tab(layer, number, ana).save(other)
        project.tab(layer, SKIPPED, ana).save(state="skipped")
    for layer in layers:
        if layer != "amr":
            project.tab(layer, DONE, ana).save(state="done", confirmed=True)
            project.tab(layer, SKIPPED, ana).save(state="skipped")
    return project


def exported(project, *arguments, **options):
    return project.export(*arguments, **options), project.exported.account()


@on_sqlite
def test_written_and_left_out_add_up_for_every_format_layer_and_source(project):
    worked = work_on(project, LAYERS)
    sources = ["final", "best", "parser", "all", "ana", worked.parser.name]
    for name, source, drafts in ((n, s, d) for n in FORMAT_NAMES for s in sources for d in (0, 1)):
        case = (name, source, drafts)
        text, account = exported(worked, name, source, drafts=bool(drafts))
        assert set(account.layers) == {*LAYERS, "own-mood"}, case
        assert account.sentences + sum(account.sentences_left_out.values()) == len(WORDS), case
        written = +Counter({k: sum(each.written.values()) for k, each in account.layers.items()})
        for layer, each in account.layers.items():
            total = written[layer] + sum(left.count for left in each.left_out)
            disputes = source == "all" and any(left.state == "disputed" for left in each.left_out)
            second = source == "all" and layer in ("amr", "own-mood") and not disputes
            assert total == len(WORDS) + second, (case, layer)
        back = read_back(text if account.sentences else "", name)
        assert layers_in(back, name, written) == written, case
        assert WORDS[SKIPPED] not in {word for item in back for word in item.sentence.text.split()}


def test_a_dispute_on_one_layer_is_reported_though_the_sentence_is_written(worked):
    worked.tab("ud", DISPUTED).done()
    text, account = exported(worked, "jsonl")
    assert "Cy bought figs" in text
    [amr] = [line for line in account.left_out() if line.startswith("AMR")]
    assert amr == (
        "AMR: 1 whose finished annotations differ; 1 still in draft; 1 skipped;"
        " 1 with only the parser's prediction;"
        " 1 change made since done, which only an export with drafts has"
    )


@on_sqlite
def test_only_an_export_with_drafts_has_a_change_made_since_done(worked):
    def changed(text):
        [item] = [item for item in read(text, "penman") if item.sentence.text.startswith("Bo")]
        return item.annotation("amr").text, item.sentence.get("draft_layers")

    for source in ("final", "best", "all", "ana"):
        text, account = exported(worked, "penman", source)
        assert (changed(text), account.layers["amr"].changes) == (("(f / fig)", None), 1)
        text, account = exported(worked, "penman", source, drafts=True)
        assert (changed(text), account.layers["amr"].changes) == (("(t / thing)", "amr"), 0)
        assert account.layers["amr"].replaced["done"] == 1


@on_sqlite
def test_a_prediction_that_stands_in_for_peoples_work_is_reported(worked):
    _, account = exported(worked, "penman", "best")
    assert account.layers["amr"].replaced == {"disputed": 1, "draft": 1}


@pytest.fixture
def labelled(project):
    project.switch_on("entities")
    project.add("Ana sold ripe figs\nIt rained\nGulls beg", format="tokens", parse=True)
    add_schemes(project)
    project.tab("ud").done()
    project.tab("own-mood").done("= glad")
    project.tab("own-definiteness").done("Ana = known\nripe figs = new\nfigs = known")
    project.tab("own-definiteness", 1).save("", "done", confirmed=True)
    return project


@on_sqlite
def test_own_schemes_are_columns_of_a_table(labelled):
    rows = list(csv.reader(io.StringIO(labelled.export("csv"))))
    assert rows == [
        ["text", "own-definiteness", "own-mood"],
        ["Ana sold ripe figs", "Ana = known\nripe figs = new\nfigs = known", "glad"],
        ["It rained", "(none)", ""],
        ["Gulls beg", "", ""],
    ]


@on_sqlite
def test_iob_holds_the_layer_that_has_come_furthest_or_the_one_asked_for(labelled):
    text, account = exported(labelled, "iob", "best")
    assert text.split()[:8] == ["Ana", "B-known", "sold", "O", "ripe", "B-new", "figs", "I-new"]
    assert "Mood: 1 done besides the one layer that a file has room for; 2 not annotated" in (
        account.left_out()
    )
    assert account.details["`own-definiteness` spans that overlap others or have gaps"] == 1
    tags = labelled.export("iob", layers=["own-mood"]).split()[1::2]
    assert tags == ["B-glad", "I-glad", "I-glad", "I-glad"]
    assert labelled.export("iob", "parser").split()[:2] == ["Ana", "B-PER"]


@on_sqlite
def test_own_schemes_go_through_misc_and_come_back(labelled, store, parser, renderer):
    text, account = exported(labelled, "conllu")
    first = text.partition("\n\n")[0]
    assert "# own-definiteness\n# own-mood = glad\n" in first
    assert [line.rpartition("\t")[2] for line in first.splitlines()[-4:]] == [
        "own-definiteness=1:known",
        "_",
        "own-definiteness=2:new",
        "own-definiteness=2;3:known",
    ]
    assert violations(f"{first}\n\n", level=5) == set()
    assert "1 of 2 sentences have labels of an own scheme but no tree" in account.cautions[0]
    assert "own-" not in labelled.export("conllu", layers=["ud"])
    other = type(labelled)(store, parser, renderer, "other")
    other.add(text)
    assert other.export("conllu") == text

    def notations(project):
        records = map(json.loads, project.export("jsonl", layers=SCHEMES).splitlines())
        return [{a["layer"]: a["notation"] for a in record["annotations"]} for record in records]

    assert notations(other) == notations(labelled)


@on_sqlite
def test_namesakes_are_two_sources(project):
    project.add("---\n% ID s1\n% ANNOTATOR far\n% TEXT\na b\n% ANNO\na > b\n")
    project.tab().done("b > a")
    with project.store.writing() as session:
        ensure_author(session, "far", AuthorKind.IMPORTED).name = "me"
    records = map(json.loads, project.export("gfl-web", "all").splitlines())
    assert {r["user"]: r["anno"] for r in records} == {"me": "b > a", "me (imported)": "a > b"}
    assert json.loads(project.export("gfl-web", "me"))["anno"] == "b > a"
    assert json.loads(project.export("gfl-web", "me (imported)"))["anno"] == "a > b"


def test_every_authors_export_says_that_it_lacks_a_change_of_imported_work(project):
    project.add(anno("old boats", "old > boats"))
    project.tab().save("old < boats")
    assert "old < boats" not in project.export("gfl", "all")
    assert project.exported.account().layers["gfl"].changes == 1
    assert "old < boats" in project.export("gfl", "all", drafts=True)
