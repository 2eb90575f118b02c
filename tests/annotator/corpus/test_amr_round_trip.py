import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.large_files import first_or_whole
from tests.support.sembanks import ORCHARD, published_graphs

FILES = [
    *(f"little-prince-{part}" for part in ("dev", "train", "test")),
    *("bio-train-part", "bio-dev", "bio-dev-isi-aligned"),
    *("qald9-train", "scout", "wiser-dialogue"),
]


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def through_the_store(path, *import_options):
    run("import", "bank", path, "--no-parse", *import_options)
    return run("export", "bank", "--to", "penman")


def lines(text):
    return [line.rstrip() for line in text.strip().split("\n")]


@pytest.mark.parametrize("name", first_or_whole(*FILES))
def test_a_published_sembank_comes_back_line_for_line(data, name):
    path = data / "amr" / f"{name}.txt"
    exported = through_the_store(path, "--tokens", "tweet")  # By rule, which is far quicker.
    assert lines(exported) == lines(path.read_text(encoding="utf-8"))


def test_graphs_without_sentences_come_back(tmp_path):
    (path := tmp_path / "bare.amr").write_text("(r / rain-01)\n\n(s / snow-01)\n\n")
    assert through_the_store(path) == path.read_text()


def test_alignments_are_kept_and_missing_ones_are_added_on_request(tmp_path):
    (path := tmp_path / "orchard.amr").write_text(ORCHARD, encoding="utf-8")
    assert through_the_store(path) == ORCHARD
    aligned = run("export", "bank", "--to", "penman", "--alignments")
    assert "(g / girl~e.1)" in aligned
    assert [graph[1:] for graph in published_graphs(aligned)] == [
        graph[1:] for graph in published_graphs(ORCHARD)
    ]
