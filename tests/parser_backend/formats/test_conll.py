import pytest

from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.tree import to_tree
from tests.parser_backend.layers.gfl.examples import LETTERS, meaning
from tests.parser_backend.layers.gfl.files import read, write

FILE = """\
1 we _ O O _ 2 _ _ _ 01 011 0110 1
2 woke wake V V _ 0 _ _ _ 10 101 1010 1
3 up _ T T _ 2 MWE _ _ 11 110 1101 1
4 # _ , , _ -3 _ _ _ OOV OOV OOV 0

1 yawn _ ! ! _ 0 _ _ _ 00 001 0010 1

""".replace(" ", "\t")


def columns(text, *numbers):
    return [" ".join(line.split("\t")[n] for n in numbers) for line in text.split("\n") if line]


def test_both_layers_come_in_and_the_file_goes_out_the_same():
    first, _ = items = read("conll", FILE)
    assert first.annotation("gfl").value == meaning("we > [woke up]**", first.sentence)
    assert first.annotation("tags").value == ("O", "V", "T", ",")
    assert write("conll", items) == (FILE, {})


@pytest.mark.parametrize(
    "saved",
    [
        FILE.replace("\t", "  "),
        FILE.replace("\n", " \t\r\n"),
        FILE.replace("\n", "\n\n"),
        FILE.replace("\n\n", "\n").rstrip(),
    ],
)
def test_files_as_people_save_them(saved):
    assert read("conll", saved) == read("conll", FILE)


def test_an_edit_changes_only_its_own_columns():
    item = read("conll", FILE)[0]
    item = item.with_annotation(Annotation("gfl", meaning("woke** < #", item.sentence)))
    assert columns(write("conll", [item])[0], 2, 6, 7, 10, 13) == [
        "_ -1 _ 01 0",
        "wake 0 _ 10 1",
        "_ -1 _ 11 0",
        "_ 2 _ OOV 1",
    ]


def test_open_heads_stay_open_and_are_counted():
    item = Item(LETTERS, (Annotation("gfl", meaning("a** < b ; c > [d e] ; a = c")),))
    text, left_out = write("conll", [item])
    assert columns(text, 6) == ["0", "1", "4", "_", "4", "-1", "-1"]
    assert left_out == {"anaphora links": 1, "underspecified heads": 1}
    assert read("conll", text)[0].annotation("gfl").value == meaning("a** < b ; c > [d e]")


def test_an_impossible_annotation_is_counted_and_not_written():
    item = Item(LETTERS, (Annotation("gfl", meaning("a > b > a")),))
    left_out = {"`gfl` annotations that no tree fits": 1, "sentences without a tree or tags": 1}
    assert write("conll", [item]) == ("", left_out)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("\t2\tMWE", "\t9\tMWE", 3, "the head `9`"),
        ("\t2\tMWE", "\tx\tMWE", 3, "the head `x`"),
        ("\t2\tMWE", "\t4\tMWE", 3, "left out"),
        ("V\t_\t0", "V\t_\t3", 2, "cycle"),
        ("3\tup", "5\tup", 3, "should be word 3"),
        ("\t_\t2\tMWE\t_\t_\t11\t110\t1101\t1", "", 3, "8 columns"),
    ],
)
def test_a_bad_sentence_is_named_by_line_and_costs_no_other(old, new, line, cause):
    problem, item = read("conll", FILE.replace(old, new))
    assert (problem.place.line, item.sentence.text) == (line, "yawn")
    assert cause in problem.message


@pytest.mark.parametrize(("name", "count"), [("train", 717), ("test", 201)])
def test_tweebank_comes_back_but_for_its_multiwords(data, name, count):
    text = (data / "tweebank" / f"{name}.conll").read_text(encoding="utf-8")
    items = read("conll", text)
    written, left_out = write("conll", items)
    assert (len(items), left_out) == (count, {})
    others = [n for n in range(14) if n not in (6, 7)]
    assert columns(written, *others) == columns(text, *others)
    for before, after in zip(text.split("\n\n"), written.split("\n\n"), strict=True):
        assert before == after or "\tMWE\t" in before
    for old, new in zip(items, read("conll", written), strict=True):
        assert to_tree(new.annotations[0].value, new.sentence) == to_tree(
            old.annotations[0].value, old.sentence
        )
