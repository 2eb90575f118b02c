import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from parser_backend.formats import unpacking
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.problem import InputError
from tests.support.framebanks import FULL_TEXT, read

FILES = {
    "fulltext/b.xml": FULL_TEXT.replace("Ana", "Åsa").replace("Zoë", "&Zoë").encode("utf-16"),
    "fulltext/a.xml": FULL_TEXT.encode(),
    "frame/Trading.xml": b"<frame><sentence/></frame>",
    "README.txt": b"Notes",
}


def zipped(files):
    archive = io.BytesIO()
    with ZipFile(archive, "w", ZIP_DEFLATED) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return archive.getvalue()


def test_a_zip_gives_its_documents_and_names_the_one_with_a_problem():
    ana, zoe, asa, broken = read(zipped(FILES))
    assert [item.sentence.words[1] for item in (ana, zoe, asa)] == ["Ana", "left", "Åsa"]
    assert (ana.line, asa.line) == (9, 9 + FULL_TEXT.count("\n"))
    assert asa.problems[0].message.startswith("fulltext/b.xml:9: in `Trading`")
    assert broken.message.startswith("fulltext/b.xml:49: the XML that starts at line 48")


def test_a_folder_is_read_as_its_zip_is(tmp_path):
    ZipFile(io.BytesIO(zipped(FILES))).extractall(tmp_path)
    assert list(read_items(Source("folder", tmp_path))[1]) == read(zipped(FILES))
    with pytest.raises(InputError, match="a folder without FrameNet's full text"):
        read_items(Source("folder", tmp_path / "frame"))


def test_nothing_is_written_whatever_a_member_is_called(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert len(read(zipped({"../out.xml": FULL_TEXT}))) == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["here"]


@pytest.mark.parametrize("limit", ["DOCUMENT_LIMIT", "TOTAL_LIMIT"])
def test_expansion_is_capped(monkeypatch, limit):
    monkeypatch.setattr(unpacking, limit, unpacking.MEBIBYTE)
    with pytest.raises(InputError, match=" 1 MiB"):
        read(zipped({"a.xml": FULL_TEXT + " " * 2_000_000}))


def test_a_damaged_zip_is_refused():
    content = zipped(FILES)
    with pytest.raises(InputError, match="damaged"):
        read(content[:60] + bytes(40) + content[100:])
