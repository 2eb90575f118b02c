import pytest

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.gfl import LAYER
from parser_backend.problem import has_errors
from tests.parser_backend.layers.gfl.examples import meaning
from tests.parser_backend.layers.gfl.files import read, write

FILE = """\
---
// from a diary
% ID d1
% NOTES
checked twice
% POS TEXT
the/D cat/N saw/V the/D dog/N :)/E
% TEXT
the~1 cat saw
the~2 dog :)

% ANNO
the~1 > cat > saw**  // past tense
saw < (the~2 > dog)

---
% TEXT
not annotated yet

% ANNO

"""


def test_an_item_comes_in_whole_and_goes_out_the_same():
    first, second = items = read("gfl", FILE)
    assert (first.sentence.id, first.sentence.text) == ("d1", "the cat saw the dog :)")
    assert first.sentence.get("notes") == "checked twice"
    (annotation,) = first.annotations
    assert FILE.splitlines()[annotation.line - 1] == annotation.text.splitlines()[0]
    assert annotation.value == meaning("the~1 > cat > saw** < dog < the~2", first.sentence)
    assert second.annotations == ()
    assert write("gfl", items) == (FILE, {})


@pytest.mark.parametrize(
    "saved",
    [
        FILE.replace("\n", " \r\n"),
        "\ufeff\n\n" + FILE.rstrip(),
        FILE.replace("---\n", ""),
        FILE.replace("% ANNO", "%anno").replace("% ID d1", "% ID\nd1"),
    ],
)
def test_files_as_people_save_them(saved):
    assert read("gfl", saved) == read("gfl", FILE)


@pytest.mark.parametrize(
    ("tokens", "typed"),
    [
        ("it-1 ate it-2", "it-1 > ate < it-2"),
        ("it^1 ate it^2", "it^1 > ate < it^2"),
        ("it~2 ate it~1", "it~2 > ate < it~1"),
        ("it ate it~1", "it > ate < it~1"),
    ],
)
def test_a_files_own_indices_keep_their_meaning(tokens, typed):
    (item,) = read("gfl", f"% TEXT\n{tokens}\n% ANNO\n{typed}**")
    assert item.sentence.words == ("it", "ate", "it")
    wanted = meaning("it~1 > ate < it~2**", item.sentence)
    assert item.annotations[0].value == meaning(item.annotations[0].text, item.sentence) == wanted


def test_a_no_break_space_parts_tokens_unless_it_is_one():
    (item,) = read("gfl", "% TEXT\nso\xa0far \xa0 good")
    assert item.sentence.words == ("so", "far", "\xa0", "good")


def test_an_item_without_a_sentence_is_named_by_line_and_costs_no_other():
    problem, *items = read("gfl", "\n% ANNO\na > b\n" + FILE)
    assert (problem.severity, problem.place.line, len(items)) == ("error", 2, 2)
    assert "`% TEXT`" in problem.message


def test_the_published_examples(data):
    faulty = set()
    for path in (data / "gfl-examples").glob("*.anno"):
        items = [i for i in get_format("gfl").read(Source(path.name, path)) if isinstance(i, Item)]
        assert any(item.annotations for item in items)
        for item in items:
            if any(
                has_errors(LAYER.review(a.text, item.sentence).problems) for a in item.annotations
            ):
                faulty.add(path.stem)
        again = read("gfl", "".join(get_format("gfl").write(items, Output())))
        assert again == items
    # Two use variables that are never defined, an early way to write empty nodes.
    assert faulty == {"unbal_parens", "empty_copula", "putnam_catenae_examples"}
