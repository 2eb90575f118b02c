import io
from zipfile import ZIP_BZIP2

import pytest

from parser_backend.lexicons import documents
from parser_backend.lexicons.documents import XmlFile, documents_at, documents_in, parse_xml
from parser_backend.problem import InputError
from tests.support.lexicons import FRAMENET, serving, unpacked, zipped


def opened(content):
    return list(documents_in("release.zip", io.BytesIO(content)))


def fetched(url):
    copy = io.BytesIO()
    return list(documents.download(url, copy))[-1], copy.getvalue()


def test_a_zip_and_a_folder_give_the_same_documents_without_annotated_sentences(tmp_path):
    from_zip = opened(zipped(FRAMENET))
    from_folder = documents_at(str(unpacked(FRAMENET, tmp_path / "fulltext")))
    assert [document.share for document in from_zip] == [1 / 3, 2 / 3, 1]
    assert [document[1:] for document in from_folder] == [document[1:] for document in from_zip]


def test_a_zip_writes_nothing(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    assert len(opened(zipped({"../a.xml": "<a/>", f"{tmp_path}/b.xml": "<b/>"}))) == 2
    assert list(tmp_path.rglob("*.xml")) == []


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("LARGEST_DOCUMENT", "frRelation.xml is larger than"),
        ("LARGEST_TOTAL", "too much XML"),
        ("MOST_DOCUMENTS", "too much XML"),
    ],
)
def test_a_zip_expands_only_so_far(monkeypatch, limit, message):
    monkeypatch.setattr(documents, limit, 2)
    with pytest.raises(InputError, match=message):
        opened(zipped(FRAMENET))


def test_a_zip_that_cannot_be_read_safely_is_refused():
    whole = zipped(FRAMENET)
    for content, message in [
        (whole[:-30], "cut short"),
        (whole[:60] + bytes(40) + whole[100:], "cannot unpack release.zip"),
        (zipped(FRAMENET, ZIP_BZIP2), "not compressed with Deflate"),
    ]:
        with pytest.raises(InputError, match=message):
            opened(content)


def test_xml_brings_in_nothing_from_its_declarations(tmp_path):
    (tmp_path / "note").write_text("private")
    entity = f'<!DOCTYPE a [<!ENTITY b SYSTEM "{(tmp_path / "note").as_uri()}">]><a>&b;</a>'
    with pytest.raises(InputError, match="declares an entity"):
        parse_xml(XmlFile("a.xml", entity.encode()))
    default = b'<!DOCTYPE a [<!ATTLIST a b CDATA "long">]><a/>'
    assert parse_xml(XmlFile("a.xml", default)).attrib == {}


@pytest.mark.parametrize(("claimed_size", "share"), [(None, 1), (0, None)])
def test_a_download_tells_its_share_if_the_server_tells_the_size(claimed_size, share):
    with serving(b"content", claimed_size) as url:
        assert fetched(url) == (share, b"content")


@pytest.mark.parametrize(
    ("claimed_size", "limits", "message"),
    [
        (100, {}, "broke off"),
        (0, {"LARGEST_DOWNLOAD": 3}, "larger than"),
        (2**40, {}, "larger than 256 MB"),
        (None, {"LONGEST_DOWNLOAD_SECONDS": -1}, "takes too long"),
    ],
)
def test_a_download_is_whole_and_bounded(monkeypatch, claimed_size, limits, message):
    for name, limit in limits.items():
        monkeypatch.setattr(documents, name, limit)
    with serving(b"content", claimed_size) as url, pytest.raises(InputError, match=message):
        fetched(url)


def test_only_web_addresses_are_downloaded(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped(FRAMENET))
    with pytest.raises(InputError, match="not an http or https address"):
        fetched((tmp_path / "a.zip").as_uri())
