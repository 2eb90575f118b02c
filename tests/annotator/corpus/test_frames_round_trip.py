import gzip
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from annotator.cli import main
from parser_backend.layers.frames import inventory
from parser_backend.lexicons import read_lexicon
from parser_backend.lexicons.documents import XmlFile
from tests.support.framebanks import FULL_TEXT, assert_valid, read, read_with_nltk, write

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

# Between them, these have cuts through words, second ranks and unannotated targets.
DOCUMENTS = ["ANC__110CYL067", "Miscellaneous__Pickett"]
SHOPPING = "🛒 She bought two ripe figs."


@pytest.fixture(scope="module")
def release(data):
    with ZipFile(data / "framenet" / "framenet_v17.zip") as archive:
        yield archive


def through_the_store(file, format):
    """What the export holds, and what the import reported."""
    runner = CliRunner()
    imported = runner.invoke(main, ["import", "bank", str(file), "--no-parse"])
    exported = runner.invoke(main, ["export", "bank", "--to", format])
    assert (imported.exit_code, exported.exit_code) == (0, 0), imported.output + exported.stderr
    return exported.stdout, imported.output


@pytest.mark.parametrize("document", DOCUMENTS)
def test_a_full_text_document_comes_back_byte_for_byte(release, tmp_path, data, document):
    content = release.read(f"framenet_v17/fulltext/{document}.xml")
    (tmp_path / "document.xml").write_bytes(content)
    text, _ = through_the_store(tmp_path / "document.xml", "framenet")
    assert text.strip() == content.decode().strip()
    assert_valid(text, data)


def test_propbank_comes_back_byte_for_byte(data, tmp_path):
    whole = gzip.decompress((data / "propbank" / "ewt-dev.gold_conll.gz").read_bytes()).decode()
    some = "\n\n".join(whole.split("\n\n")[::10]).strip() + "\n\n"
    (tmp_path / "dev.gz").write_bytes(gzip.compress(some.encode()))
    assert through_the_store(tmp_path / "dev.gz", "conll12")[0] == some


def test_an_irregular_sentence_is_reported_and_not_dropped(tmp_path):
    (tmp_path / "market.xml").write_text(FULL_TEXT, "utf-8")
    text, report = through_the_store(tmp_path / "market.xml", "framenet")
    assert "market.xml:9:1: warning: in `Trading` (annotation set 22), `Goods` cuts" in report
    assert text == FULL_TEXT


@on_sqlite
def test_other_layers_outlive_edits_and_changes_of_tokens(project):
    project.add(FULL_TEXT)
    project.tab("frames").done("bought = Trading buy.v\n  Buyer: Ana\n  Goods: figs.")
    project.edit_tokens("retype", 0, text="Today")
    project.edit_tokens("join-sentence")
    text = project.export("framenet")
    assert "<text>Today Ana bought ripe figs. Zoë left</text>" in text
    assert '<label end="8" start="6" name="Ext"/>' in text
    assert '<label end="35" start="32" name="VVD"/>' in text
    assert '<label name="Goods" end="26" start="22"/>' in text


@on_sqlite
def test_a_pasted_and_typed_sentence_reads_in_nltk(project, data, release, tmp_path, monkeypatch):
    frame = XmlFile("frame.xml", release.read("framenet_v17/frame/Commerce_buy.xml"))
    lexicon, _ = read_lexicon("one frame", [frame])
    monkeypatch.setattr(inventory, "bundled_lexicons", lambda: {"framenet": lexicon})
    project.switch_on("frames")
    project.add(SHOPPING, format="lines")
    project.tab("frames").done("bought = Commerce_buy\n Goods: two .. figs\n Seller: INI")
    assert read_with_nltk(project.export("framenet"), data, tmp_path, monkeypatch) == [
        ("Commerce_buy", ["bought"], {"Goods": "two ripe figs", "Seller": "INI"})
    ]


@on_sqlite
def test_a_pasted_and_predicted_sentence_reads_in_nltk(project, data, tmp_path, monkeypatch):
    project.switch_on("frames")
    project.add(SHOPPING, format="lines", parse=True)
    found = read_with_nltk(project.export("framenet", "parser"), data, tmp_path, monkeypatch)
    assert ("Commerce_buy", ["bought"]) in [instance[:2] for instance in found]


def test_a_record_that_was_damaged_in_jsonl_is_left_out_and_the_frames_are_kept():
    lines, _ = write(read(FULL_TEXT), "jsonl")
    items = read(lines.replace("</text>", "</txet>"))
    text, left_out = write(items, "framenet")
    assert left_out["metadata entries"] == len(items)
    assert [item.annotation("frames").value for item in read(text)] == [
        item.annotation("frames").value for item in read(FULL_TEXT)
    ]
