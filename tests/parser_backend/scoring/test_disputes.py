import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.layers.amr.smatch import smatch
from parser_backend.layers.frames.value import Frames
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.spans.value import Group, ordered
from parser_backend.problem import InputError
from parser_backend.scoring.adjudication import Dispute
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import analyses
from tests.support import framebanks, sembanks, structures
from tests.support.treebanks import HARBOUR, read

SIX = Sentence.from_forms(list("abcdef"))
WORDS = st.sets(st.integers(0, 5), min_size=1, max_size=3).map(sorted).map(tuple)
SPANS = st.lists(st.builds(Group, WORDS, st.sampled_from("XY")), max_size=4).map(ordered)
VALUES = {
    "tags": st.tuples(*[st.sampled_from([None, "N", "V"])] * 6),
    "entities": SPANS,
    "semdep": structures.graphs(6),
    "trees": structures.trees(6),
}


def dispute(name, words, *texts):
    layer, sentence = get_layer(name), Sentence.from_forms(words.split())
    return Dispute(layer.referee(), [layer.read(t, sentence).require() for t in texts], sentence)


def written(case, value):
    return " ".join(case.referee.layer.write(value, case.sentence).split())


def asked(case):
    return [[d.wording(n) for n in range(len(d.sides))] for d in case.differences]


def side(case, number):
    return case.result(dict.fromkeys(range(len(case.differences)), (number,)))


def merged(case):
    merger = case.merge({}, range(len(case.differences)))
    everyone = range(len(case.differences[0].sides))
    return written(case, case.result(dict.fromkeys(merger.merged, everyone))), merger.clashes


@pytest.mark.parametrize("name", [*LAYER_NAMES, "own-mood"])
def test_nothing_is_disputed_between_empty_values(name):
    layer = get_layer(name)
    case = Dispute(layer.referee(), [layer.empty(SIX)] * 2, SIX)
    assert (case.differences, case.result({})) == ([], layer.empty(SIX))


@pytest.mark.parametrize("name", VALUES)
@given(data=st.data())
def test_one_side_throughout_gives_that_value_and_any_mixture_can_be_read(name, data):
    layer, values = get_layer(name), data.draw(st.lists(VALUES[name], min_size=2, max_size=3))
    case = Dispute(layer.referee(), values, SIX)
    assert [side(case, n) for n in range(len(values))] == values
    sides = st.lists(st.integers(0, len(values) - 1), max_size=1)
    mixed = case.result({n: data.draw(sides) for n in range(len(case.differences))})
    assert layer.read(layer.write(mixed, SIX), SIX).value is not None


@given(framebanks.annotated(), st.data())
def test_one_side_throughout_gives_those_frames(annotated, data):
    sentence, value = annotated
    fewer = Frames(tuple(i for i in value.instances if data.draw(st.booleans())))
    case = Dispute(get_layer("frames").referee(), [fewer, value], sentence)
    assert [set(side(case, n).instances) for n in (0, 1)] == [
        {*fewer.instances},
        {*value.instances},
    ]


@given(st.lists(sembanks.graphs(), min_size=2, max_size=3), st.data())
def test_one_side_throughout_gives_that_amr_and_any_mixture_can_be_read(values, data):
    layer = get_layer("amr")
    case = Dispute(layer.referee(), values, SIX)
    assert {smatch(value, side(case, n)).tally.f1 for n, value in enumerate(values)} == {1}
    sides = st.integers(0, len(values) - 1)
    mixed = case.result({n: [data.draw(sides)] for n in range(len(case.differences))})
    assert layer.read(layer.write(mixed, SIX), SIX).value is not None


@given(analyses(5), analyses(5))
def test_gfl_keeps_each_side_and_what_merges_has_a_tree(one, other):
    assume(promiscuity(one).trees and promiscuity(other).trees)
    case = Dispute(get_layer("gfl").referee(), [one, other], SIX)
    for number, value in enumerate((one, other)):
        taken = side(case, number)
        assert (taken.nodes, promiscuity(taken)) == (value.nodes, promiscuity(value))
    merger = case.merge({}, range(len(case.differences)))
    assert promiscuity(case.result(dict.fromkeys(merger.merged, (0, 1)))).trees


def test_ud_keeps_ranges_empty_nodes_and_enhanced_edges():
    layer = get_layer("ud")
    for item in read(HARBOUR):
        values = [layer.empty(item.sentence), item.annotation("ud").value]
        case = Dispute(layer.referee(), values, item.sentence)
        assert [side(case, 0), side(case, 1)] == values


def test_a_words_head_and_relation_are_one_difference_and_its_tag_another():
    rows = "1\tsee\t_\tVERB\t_\t_\t0\troot\t_\t_\n2\tyou\t_\t{}\t_\t_\t1\t{}\t_\t_"
    case = dispute("ud", "see you", rows.format("PRON", "obj"), rows.format("NOUN", "nsubj"))
    assert asked(case) == [[["obj of see (1)"], ["nsubj of see (1)"]], [["PRON"], ["NOUN"]]]
    assert written(case, case.result({0: [0], 1: [1]})).endswith("you _ NOUN _ _ 1 obj _ _")


def test_amr_is_compared_whatever_its_variables_and_layout():
    case = dispute(
        "amr",
        "the boy wants to go",
        "(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))",
        "(g / want-01 :ARG1 (b / go-01 :polarity - :ARG0 (w / boy :ARG0-of g)))",
    )
    assert asked(case) == [[["go-02"], ["go-01"]], [[], ["go-01 :polarity -"]]]
    assert [difference.is_essential for difference in case.differences] == [True, False]
    assert written(case, case.result({0: [0], 1: [1]})) == (
        "(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b :polarity -))"
    )


def test_amr_alignments_are_kept_if_one_gave_them_and_disputed_if_both_did():
    bare, aligned = "(g / go-02 :polarity -)", "(g / go-02~e.1 :polarity -~e.0)"
    case = dispute("amr", "never go", bare, aligned)
    assert (case.differences, written(case, case.result({}))) == ([], aligned)
    case = dispute("amr", "never go", aligned, aligned.replace("e.1", "e.0"))
    assert asked(case) == [[["go-02 ~ go"], ["go-02 ~ never"]]]


def test_a_piece_of_amr_that_one_side_lacks_is_one_difference():
    named = '(s / sing-01 :ARG0 (p / person :name (n / name :op1 "Al")))'
    assert len(dispute("amr", "Al sings", "(s / sing-01)", named).differences) == 1


def test_elements_go_with_their_frame_unless_the_frame_is_shared():
    selling = "sold = Commerce_sell\n  Seller: Al\n  Goods: {}"
    words, first = "Al sold old boats", selling.format("boats")
    assert asked(dispute("frames", words, first, selling.format("old boats"))) == [
        [["Goods of sold: boats"], ["Goods of sold: old boats"]]
    ]
    (difference,) = dispute("frames", words, first, "sold = Giving\n  Donor: Al").differences
    assert difference.kind == ("frame", ("Giving", "Commerce_sell"))


def test_brackets_that_cross_are_one_difference():
    case = dispute("trees", "a b c", "(S (NP (X a) (X b)) (X c))", "(S (X a) (VP (X b) (X c)))")
    assert asked(case) == [[["(NP a b)"], ["(VP b c)"]]]
    assert merged(case)[1] == [[("(NP a b)", [0]), ("(VP b c)", [1])]]


def test_a_root_that_goes_without_saying_is_no_difference():
    assert dispute("gfl", "cats purr", "cats > purr", "cats > purr**").differences == []


def test_specialists_gfl_merges_in_one_step():
    words = "the old cat saw New York mice"
    phrases = "the > cat < old\n[New York] > mice"
    clauses = "(the old cat) > saw** < (New York mice)"
    case = dispute("gfl", words, phrases, clauses)
    text, clashes = merged(case)
    value = case.referee.layer.read(text, case.sentence).require()
    assert (clashes, promiscuity(value).trees, "[New York]" in text) == ([], 1, True)


@pytest.mark.parametrize(
    ("one", "other", "fragments"),
    [
        ("a > b", "a > c", [("a > b", [0]), ("a > c", [1])]),
        ("a > b > c", "c > a", [("a > b", [0]), ("b > c", [0]), ("a < c", [1])]),
        ("(a b)", "{a b} > c", [("(a b)", [0]), ("a > c", [1]), ("b > c", [1])]),
        ("[a b]", "a > b", [("[a b]", [0]), ("a > b", [1])]),
        ("[a b]", "[b c]", [("[a b]", [0]), ("[b c]", [1])]),
    ],
)
def test_a_conflict_names_its_fragments_and_the_rest_merges(one, other, fragments):
    text, clashes = merged(dispute("gfl", "a b c d e", f"{one}\nd > e", other))
    assert clashes == [fragments]
    assert "d > e" in text


def test_a_choice_keeps_the_edits_made_since():
    case = dispute("gfl", "a b c d", "a > b > c", "a > c < b")
    edited = case.referee.layer.read("a > b > c < d", case.sentence).require()
    assert written(case, case.amended(edited, {0: [1]})) == written(
        case, case.referee.layer.read("{a b d} > c", case.sentence).require()
    )


def test_a_choice_that_would_cross_an_edit_is_refused():
    case = dispute("trees", "a b c", "(S (NP (X a) (X b)) (X c))", "(S (X a) (X b) (X c))")
    edited = case.referee.layer.read("(S (X a) (VP (X b) (X c)))", case.sentence).require()
    with pytest.raises(InputError, match=r"`\(VP b c\)` would cross `\(NP a b\)`"):
        case.amended(edited, {0: [0]})
