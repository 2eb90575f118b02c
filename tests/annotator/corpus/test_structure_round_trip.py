import gzip

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.framebanks import read, write
from tests.support.structures import FRENCH, PENN, SDP_2014, SDP_2015

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

MRP = write(read(SDP_2015), "mrp")[0] + write(read("# ::snt Go\n(g / go-02)"), "mrp")[0]


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


def trees_in(text):
    return [(item.sentence.words, item.annotation("trees").value) for item in read(text)]


@pytest.mark.parametrize(
    ("format", "text"),
    [("sdp", SDP_2014), ("sdp", SDP_2015), ("mrp", MRP), ("ptb", PENN), ("ptb", FRENCH)],
    ids=["2014", "2015", "mrp", "penn", "french"],
)
def test_a_file_comes_back_byte_for_byte_and_is_not_imported_twice(project, format, text):
    project.add(text)
    project.add(text)
    assert project.export(format) == text


def test_propbanks_trees_come_back_in_either_format(data, tmp_path):
    whole = gzip.decompress((data / "propbank" / "ewt-dev.gold_conll.gz").read_bytes()).decode()
    some = "\n\n".join(whole.split("\n\n")[5::10]).strip() + "\n\n"
    (tmp_path / "dev").write_text(some, "utf-8")
    run("import", "bank", tmp_path / "dev", "--no-parse")
    assert run("export", "bank", "--to", "conll12") == some
    assert trees_in(run("export", "bank", "--to", "ptb")) == trees_in(some)


@on_sqlite
def test_an_edited_tree_goes_into_propbanks_columns(project):
    columns = "a 0 0 Go VB (TOP(S(VP* go go.01 (V*)\na 0 1 home NN (NP*)))) - - *\n\n"
    project.add(columns.replace(" ", "\t"))
    project.tab("trees").done("(TOP (S (VP (VB Go) (ADVP (RB home)))))")
    assert project.export("conll12").replace("\t", " ") == columns.replace("NN (NP", "RB (ADVP")


@on_sqlite
def test_both_layers_follow_the_token_tools(project):
    project.add(SDP_2015)
    project.switch_on("trees")
    project.tab("trees").done("(S Gulls try to (VP steal (NP Zoë’s chips)) .)")
    project.edit_tokens("retype", 4, 4, "Zoë ’s")
    project.edit_tokens("join-sentence")
    assert "(NP Zoë ’s chips)" in project.revisions("trees")[-1][2]
    [item] = read(project.export("sdp"))
    value = item.annotations[0].value
    assert (value.tops, item.sentence.words[4:6]) == ([1, 8], ("Zoë", "’s"))
    assert {(3, 6, "ARG2"), (4, 6, "poss")} <= value.arcs


@on_sqlite
@pytest.mark.parametrize(
    ("layer", "format"), [("semdep", "sdp"), ("semdep", "mrp"), ("trees", "ptb")]
)
def test_a_prediction_is_exported_only_on_request_and_marked(project, layer, format):
    project.switch_on(layer)
    project.add("Gulls scream.", format="lines", parse=True)
    assert project.export(format) == ""
    [item] = read(project.export(format, "best"))
    assert item.annotation(layer).predicted


def test_multiword_constituents_reach_the_formats_for_expressions(tmp_path):
    (tmp_path / "french.mrg").write_text(FRENCH, "utf-8")
    converted = run("convert", tmp_path / "french.mrg", "--to", "mwe")
    assert "pommes_de_terre" in converted
    run("import", "bank", tmp_path / "french.mrg", "--no-parse")
    assert "pommes_de_terre" in run("export", "bank", "--to", "mwe")


def test_the_score_command_counts_brackets_and_arcs(tmp_path):
    pairs = [
        (PENN, "(PRN", "(NP", '"labelled": 0.88'),
        (SDP_2015, "poss", "BV", '"labelled": 0.85'),
    ]
    for text, right, wrong, score in pairs:
        (tmp_path / "gold").write_text(text, "utf-8")
        (tmp_path / "found").write_text(text.replace(right, wrong), "utf-8")
        assert score in run("score", tmp_path / "gold", tmp_path / "found", "--json")
