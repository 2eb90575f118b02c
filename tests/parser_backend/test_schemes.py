import pytest

from parser_backend import InputError
from parser_backend.formats.source import Source
from parser_backend.schemes import Label, Scheme, read_scheme, write_scheme
from tests.support.spans import DEFINITENESS, MOOD


def read(text, encoding="utf-8"):
    return read_scheme(Source("s.toml", text.encode(encoding)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scheme_is_read_however_it_was_saved(encoding):
    labels = (Label("glad", "pleased with it", "g"), Label("angry", key="a"))
    assert read(MOOD.replace("\n", " \r\n"), encoding) == Scheme("mood", labels, "sentences")


@pytest.mark.parametrize(
    "text", [DEFINITENESS, MOOD, 'name = "x"\nlabels = ["مكان.دولة", "key", "a.key"]']
)
def test_a_written_scheme_is_read_back(text):
    assert read(write_scheme(read(text))) == read(text)


@pytest.mark.parametrize(
    "labels",
    ['labels = ["a.b"]', '[labels]\n"a.b" = ""', '[labels]\na.b = ""', "[labels.a.b]"],
)
def test_a_hierarchy_can_be_written_in_any_of_toml_s_ways(labels):
    assert read(f'name = "x"\n{labels}').labels == (Label("a"), Label("a.b"))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"mood"', '"émoi"', "s.toml:1: a scheme needs a name"),
        ('"sentences"', '"words"', "s.toml:2: a scheme is on `spans`, on `sentences` or on"),
        ("on =", "over =", "s.toml:2: `over` means nothing"),
        ('"a" }', '"G" }', "s.toml:6: `angry` has the key `g`, which `glad` has too"),
        ('"a" }', '"F1" }', "s.toml:6: the key of `angry` must be one letter"),
        ("angry", '"very angry"', "s.toml:6: `very angry` cannot be a name"),
        ("description", "descripton", "s.toml:5: `glad` has a `descripton`: did you mean"),
        ('{ key = "a" }', "3", "s.toml:6: `angry` needs a description"),
        ('"pleased with it"', "“pleased”", "line 5.*quotation mark"),
        (MOOD[MOOD.index("[labels]") :], "", "s.toml:1: a scheme needs at least one label"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, fault):
    with pytest.raises(InputError, match=fault):
        read(MOOD.replace(old, new))
