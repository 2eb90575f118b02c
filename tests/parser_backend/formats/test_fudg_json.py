import json

import pytest

from parser_backend.item import Annotation, Item
from tests.parser_backend.layers.gfl.examples import meaning, sentence
from tests.parser_backend.layers.gfl.files import read, write

WORDS = sentence("we eat and drink up so so")
ANALYSIS = meaning("$x** :: {eat [drink up]} :: and ; $x < (so~1 so~2*) ; we = eat", WORDS)
LINE = write("fudg-json", [Item(WORDS, (Annotation("gfl", ANALYSIS),))])[0]
GRAPH = json.loads(LINE.split("\t")[2])


def test_the_object_has_the_published_shape():
    assert LINE.split("\t")[:2] == ["", "we eat and drink up so~1 so~2"]
    assert set(GRAPH["nodes"]) == {*GRAPH["n2w"], "**", "$a", "FE1"}
    assert GRAPH["n2w"]["MW(drink_up)"] == ["drink", "up"]
    assert GRAPH["varnodes"] == ["$a"]
    assert GRAPH["coords"] == [["$a", ["W(eat)", "MW(drink_up)"], ["W(and)"]]]
    assert GRAPH["deps"] == [
        ["**", "$a", None],
        ["$a", "FE1", None],
        ["FE1", "W(so~1)", "fe"],
        ["FE1", "W(so~2)", "fe*"],
    ]
    assert GRAPH["node_edges"][4:] == [
        ["$a", "W(eat)", "Conj"],
        ["$a", "MW(drink_up)", "Conj"],
        ["$a", "W(and)", "Coord"],
        ["W(we)", "W(eat)", "Anaph"],
    ]


def test_spaces_may_stand_for_tabs():
    (item,) = read("fudg-json", "s1" + LINE.replace("\t", "  "))
    assert (item.sentence.id, item.annotations[0].value) == ("s1", ANALYSIS)


def test_a_spreadsheet_may_have_quoted_the_object():
    cell = json.dumps(GRAPH).replace('"', '""')
    assert read("fudg-json", f'\twe eat\t"{cell}"') == read("fudg-json", LINE)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"tokens": "we"}, "`tokens`"),
        ({"deps": [["W(we)", "W(you)", None]]}, "`W(you)`"),
        ({"n2w": {"W(so)": ["so"]}}, "`so`"),
        ({"deps": [["FE1", "FE1", "fe"]]}, "member of itself"),
        ({"deps": [["W(we)"]]}, "wrong shape"),
        ({"n2w": 3}, "wrong shape"),
        ({"deps": [["W(we)", "**", None]]}, "root"),
    ],
)
def test_a_bad_graph_is_named_by_line_and_costs_no_other(change, cause):
    problem, item = read("fudg-json", f"x\ty\t{json.dumps(GRAPH | change)}\n{LINE}")
    assert (problem.place.line, item.annotations[0].value) == (1, ANALYSIS)
    assert cause in problem.message


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_file_that_a_spreadsheet_saved_again_is_the_same(delimiter):
    cell = json.dumps(GRAPH).replace('"', '""')
    saved = delimiter.join(["s1", '"we, eat"', f'"{cell}"', ""])
    assert read("fudg-json", saved) == read("fudg-json", f"s1{LINE}")


def test_a_fault_in_the_object_is_placed_in_the_line():
    (problem,) = read("fudg-json", 's1\twe\teat\t{"tokens": ?}')
    assert problem.place.column == 22
