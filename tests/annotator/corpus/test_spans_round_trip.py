import pytest
from click.testing import CliRunner

from annotator.cli import main
from parser_backend import read
from tests.support.large_files import first_or_whole
from tests.support.spans import entries_in, said


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def through_the_store(paths, format):
    run("import", "bank", *paths, "--no-parse")
    return run("export", "bank", "--to", format)


def rows(text, token, tag):
    """Read without the product's help."""
    lines = (line for line in text.split("\n") if line.strip() and not line.startswith("# "))
    tables = (line.split("\t" if "\t" in line else " ") for line in lines)
    return [(row[token], row[tag]) for row in tables]


@pytest.mark.parametrize(
    "name", ["dev.vis", *first_or_whole("dev.conllulex", "test.conllulex", "train.vis", "test.vis")]
)
def test_streusle_comes_back_line_for_line(data, name):
    path = data / "streusle" / f"streusle.ud_{name}"
    exported = through_the_store([path], "mwe" if path.suffix == ".vis" else "conllulex")
    assert exported.split("\n") == path.read_text(encoding="utf-8").split("\n")


@pytest.mark.parametrize(
    ("name", "token"),
    [
        *first_or_whole(*((f"wnut17-{split}.conll", 0) for split in ("dev", "train", "test"))),
        *first_or_whole(*((f"en_ewt-ud-{split}.iob2", 1) for split in ("dev", "test"))),
    ],
)
def test_english_names_come_back_tag_for_tag(data, name, token):
    path = data / "ner" / name
    exported = through_the_store([path], "iob")
    assert rows(exported, 0, 1) == rows(path.read_text(encoding="utf-8"), token, token + 1)
    assert said(entries_in(exported)[1]) == said(read(path))


def test_aqmar_comes_back_with_the_same_names_in_regular_tags(data):
    paths = sorted((data / "ner" / "aqmar").glob("*.txt"))
    exported = through_the_store(paths, "iob")
    assert said(entries_in(exported)[1]) == said(item for path in paths for item in read(path))
    given = rows("\n".join(path.read_text(encoding="utf-8") for path in paths), 0, 1)
    written = [row for row in rows(exported, 0, 1) if row[0] != "#"]
    changed = {(old[1], new[1]) for old, new in zip(given, written, strict=True) if old != new}
    opened = {(old, new) for old, new in changed if (old[:2], old[2:]) == ("I-", new[2:])}
    assert changed - opened == {("OO", "O"), ("IO", "O"), ("I--ORG", "I-ORG")}
