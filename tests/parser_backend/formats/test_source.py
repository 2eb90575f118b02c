import gzip
import io
import random
import tracemalloc
import zipfile

import pytest

from parser_backend.formats import source, unpacking
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

TEXT = "The café’s “special” costs €4\nnaïve señor\n"


def lines(content, **options):
    return [line for _, line in Source("file", content, **options).lines()]


def zipped(name, content="x"):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return archive.getvalue()


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r", "  \n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_breaks_make_no_difference(encoding, line_break):
    content = TEXT.replace("\n", line_break).encode(encoding)
    assert lines(content) == lines(gzip.compress(content)) == TEXT.splitlines()


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "é"),
        ("cp1252", "Größe, crème brûlée, São João, mañana, smørrebrød"),
        ("cp1252", "It costs £5"),
        ("cp1250", "Wczoraj późnym wieczorem żółta łódź wpłynęła do portu, więc poszliśmy spać."),
        ("cp1250", "Včera večer připlula do přístavu žlutá loď a všichni šli spát."),
        ("cp1254", "Dün akşam sarı bir gemi limana yanaştı, yağmur başladı."),
        ("cp1251", "Вчера вечером в гавань вошла жёлтая лодка, и все пошли спать."),
        ("cp1253", "Χθες το βράδυ μια κίτρινη βάρκα μπήκε στο λιμάνι και όλοι κοιμήθηκαν."),
        ("cp1256", "دخل قارب أصفر إلى الميناء مساء أمس ثم نام الجميع في بيوتهم."),
        ("cp932", "昨日の夜、黄色い船が港に入ってきたので、みんなで見に行きました。"),
        ("gb18030", "昨天晚上有一条黄色的小船开进了港口，我们大家都去看了。"),
        ("mac-roman", "Hier, la fenêtre du café était déjà fermée."),
    ],
)
def test_code_pages_are_detected(encoding, text):
    assert lines(text.encode(encoding)) == [text]


def test_only_cr_and_lf_break_lines():
    assert lines("a\u2028b\x85c\fd\ve".encode()) == ["a\u2028b\x85c\fd\ve"]


def test_a_line_break_may_straddle_two_reads():
    assert lines(b"a" * 65535 + b"\r\n" + "é".encode() * 40000)[1:] == ["é" * 40000]


def test_a_file_that_starts_in_ascii_goes_on_in_utf8():
    assert lines(b"plain\n" * 50000 + "café".encode())[-1] == "café"


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (b"plain\n" * 50000 + b"caf\xe9\nok\n", "file:50001: this is not utf-8"),
        ("crème\n".encode() * 50000 + b"caf\xc3", "file:50001: this is not utf-8"),
        (("plain\n" * 50000).encode("utf-16") + b"\x00\xd8a\x00", "file:50001: this is not utf-16"),
    ],
    ids=["stray byte", "cut short", "half a character"],
)
def test_a_byte_that_does_not_decode_is_an_error_at_its_line(content, place):
    with pytest.raises(InputError, match=place):
        lines(content)


def test_utf_8_with_a_line_in_a_code_page_is_an_error_at_that_line():
    content = "Zoë’s café\nnaïve\n".encode() + "crème\n".encode("cp1252")
    with pytest.raises(InputError, match=":3: this is not utf-8"):
        lines(content)


def test_a_guessed_code_page_is_named_at_the_first_line_that_depends_on_it():
    content = f"plain\n{TEXT}".encode("cp1252")
    _, [first, *_] = read_items(Source("file", content), "lines")
    [warning] = first.problems
    assert (warning.place.line, "cp1252 is a guess" in warning.message) == (2, True)
    assert Source("file", content, "cp1252").warning is None
    assert Source("file", TEXT.encode("utf-16")).warning is None


@pytest.mark.parametrize("ending", [b"", b"\n", b"\nmore"])
def test_a_line_may_be_as_long_as_the_limit_and_no_longer(monkeypatch, ending):
    monkeypatch.setattr(source, "LONGEST_LINE", 100_000)
    assert len(lines(b"ok\n" + b"a" * 100_000 + ending)[1]) == 100_000
    with pytest.raises(InputError, match="file:2: a line holds at most 100,000"):
        lines(b"ok\n" + b"a" * 100_001 + ending)


def test_a_named_encoding_overrules():
    assert lines("łza".encode("cp1250"), encoding="windows-1250") == ["łza"]
    with pytest.raises(InputError, match="file:2: this is not utf-8"):
        lines(b"ok\ncaf\xe9\n", encoding="utf8")
    for name in ("klingon", "hex"):
        with pytest.raises(InputError, match=f"no encoding `{name}`"):
            lines(b"ok", encoding=name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n\n", "is empty"),
        (b"\xff\xfe", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (zipped("word/document.xml"), "a Word document"),
        (zipped("notes.txt"), "a zip archive"),
        (zipped("xl/workbook.xml"), "an Excel workbook"),
        (random.Random(1).randbytes(4000), "binary data"),
        (gzip.compress(TEXT.encode())[:-9], "cut short"),
    ],
    ids=range(11),
)
def test_what_is_not_text_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        lines(content)


def test_expansion_is_capped(monkeypatch):
    monkeypatch.setattr(unpacking, "GZIP_LIMIT", unpacking.MEBIBYTE)
    monkeypatch.setattr(unpacking, "WORKBOOK_LIMIT", unpacking.MEBIBYTE)
    for content in (gzip.compress(b"a" * 2_000_000), zipped("xl/workbook.xml", "a" * 2_000_000)):
        with pytest.raises(InputError, match="expands to more than 1 MiB"):
            lines(content)


def test_memory_stays_flat(tmp_path):
    path = tmp_path / "large.txt"
    path.write_text(("é" * 499 + "\n") * 10_000, encoding="utf-8")
    tracemalloc.start()
    count = sum(1 for _ in Source("large", path).lines())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (count, peak < 1_000_000) == (10_000, True)
