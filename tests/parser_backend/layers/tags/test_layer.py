import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.base import Conventions, Edit, LabelSet, Tally
from parser_backend.layers.tags import LAYER
from parser_backend.problem import InputError, Place
from parser_backend.retokenising import join_sentences, join_tokens, split_sentence, split_token
from parser_backend.sentence import Sentence

TWEET = Sentence.from_forms(["@otter", "w/", "snacks", ":/"])
TAGS = ("@", "P", "N", "E")
TEXT = "@otter/@ w//P\nsnacks/N ://E"


def test_the_inventory_has_25_tags():
    assert "".join(sorted(LAYER.inventory["tag"])) == "!#$&,@ADEGLMNOPRSTUVXYZ^~"


@given(
    st.lists(st.tuples(st.text("a/N😀", min_size=1), st.sampled_from([None, "N", ","])), max_size=5)
)
def test_reading_undoes_writing(pairs):
    sentence = Sentence.from_forms(word for word, _ in pairs)
    tags = tuple(tag for _, tag in pairs)
    assert LAYER.read(LAYER.write(tags, sentence), sentence).value == tags


@pytest.mark.parametrize(
    ("text", "place", "fix"),
    [
        (TEXT.replace("snacks", "snack"), Place(2, 1, 5), "snacks"),
        (TEXT + " more", Place(2, 15, 4), ""),
        (TEXT.removesuffix("://E"), Place(2, 9, 0), " :/"),
    ],
)
def test_other_words_are_a_located_error(text, place, fix):
    reading = LAYER.read(text, TWEET)
    assert (reading.value, reading.problems[0].place, reading.problems[0].fixes) == (
        None,
        place,
        (fix,),
    )


def test_an_unknown_tag_is_an_error_only_in_a_closed_set():
    text = TEXT.replace("/N", "/n")

    def problems(labels, closed):
        sets = {"tag": LabelSet(frozenset(labels), closed)}
        found = LAYER.review(text, TWEET, Conventions("en", sets)).problems
        return [(problem.severity, problem.place, problem.fixes) for problem in found]

    assert problems("", False) == [("warning", Place(2, 8, 1), ("N",))]
    assert problems("@PNE", True) == [("error", Place(2, 8, 1), ("N",))]
    assert problems("n", False) == []


def test_untagged_words_draw_one_warning():
    assert [p.message for p in LAYER.review("@otter/@ w/ snacks :/", TWEET).problems] == [
        "3 words have no tag yet"
    ]


def test_an_edit_changes_one_tag():
    assert LAYER.edit(TEXT, TWEET, Edit("set", ("w1",), "tag", "G")) == TEXT.replace("/P", "/G")
    assert LAYER.edit(TEXT, TWEET, Edit("set", ("w2",), "tag", "")) == TEXT.replace("/N", "")
    with pytest.raises(InputError, match="no word `w9`"):
        LAYER.edit(TEXT, TWEET, Edit("set", ("w9",), "tag", "N"))


def test_the_graph_is_words_with_captions():
    graph = LAYER.graph(("@", None, "N", "E"), TWEET)
    assert ([node.caption for node in graph.nodes], graph.edges) == (["@", "", "N", "E"], ())
    assert graph.decisions() == {"w0.tag": "@", "w2.tag": "N", "w3.tag": "E"}


def test_accuracy():
    assert LAYER.compare(TAGS, ("@", "G", "N", "E"), TWEET) == {"accuracy": Tally(3, 4, 4)}


def test_tags_follow_the_tokens():
    split = LAYER.carry(TAGS, split_token(TWEET, 2, ["snack", "s"]))
    assert (split.value, len(split.choices)) == (("@", "P", "N", "N", "E"), 2)
    joined = LAYER.carry(TAGS, join_tokens(TWEET, 1, 2))
    assert (joined.value, joined.choices) == (("@", "P", "E"), ("`w/snacks` has the tag of `w/`",))
    halves = [(LAYER.carry(TAGS, half).value, half.new) for half in split_sentence(TWEET, 1)]
    assert LAYER.join(*halves, join_sentences(halves[0][1], halves[1][1])).value == TAGS
