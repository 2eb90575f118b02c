import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.base import Conventions
from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    word,
)
from parser_backend.problem import Place, has_errors
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import LETTERS, meaning, sentence

A, B, C, D = map(word, range(4))
TWEET = sentence("RT : the cat don't like the dog , , :) << (@ ( $AAPL //x <3 3 =")


@pytest.mark.parametrize(
    ("text", "nodes", "arcs", "links"),
    [
        ("a > b < c < d", [], [(B, A), (B, C), (C, D)], []),
        ("(a > b) > c < d", [], [(B, A), (C, B), (C, D)], []),
        ("{a b} > c**", [], [(C, A), (C, B), (ROOT, C)], []),
        ("[c a] b", [Lexical((0, 2)), B], [], []),
        ("a = b = c", [], [], [{A, B}, {B, C}]),
        ("(a b* c)", [Fudge(frozenset({A, B, C}), B)], [], []),
        ("(** a)", [Fudge(frozenset({ROOT, A}), ROOT)], [], []),
        ("$x :: {a c} :: {b}", [Coordination(frozenset({A, C}), frozenset({B}))], [], []),
        ("$x :: {a c}", [Coordination(frozenset({A, C}))], [], []),
    ],
)
def test_each_construct(text, nodes, arcs, links):
    assert meaning(text) == GflAnalysis.of(
        nodes, (GflArc(*arc) for arc in arcs), map(frozenset, links)
    )


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("b < a ; a > b", "a > b"),
        ("{ a } > ( b ) > { c }", "a > b > c"),
        ("a>b<c d >e", "a > b < c ; d > e"),
        ("({a b}>c)>d", "a > c ; b > c ; c > d"),
        ("a > b\r\n\r\n\tc > d \rf", "a > b ; c > d ; f"),
        ("// a > c ; a > b // why > not ; c > d// glued", "a > b ; c > d"),
        ("$one** :: {c a} :: b", "$x :: {a c} :: {b} ; $x**"),
        ("$x::{a c}::{b}", "$x :: {a c} :: {b}"),
        (
            "$y :: {$x d > e} :: f ; $x :: {a c} :: b",
            "$p :: {a c} :: b ; $q :: {$p e} :: f ; d > e",
        ),
        ("a ** ; ** < b ; {c d}**", "a** b** c** d**"),
        ("(a b **)", "(** a b)"),
        ("(a > b* c)", "((a > b)* c)"),
        ("((a > b*) c)", "(c b*) ; a > b"),
        ("a > b = c", "a > b ; c = b"),
        ("[a] > b~1", "a > b"),
    ],
)
def test_one_meaning_has_one_value(typed, plain):
    assert meaning(typed) == meaning(plain)
    assert LAYER.review(typed.replace(" ; ", "\n"), LETTERS).problems == ()


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("the-1 > cat the^2 > dog", "the~1 > cat the~2 > dog"),
        (":_RRB_ _LAB_LAB_ _LRB_@", ":)~1 << ~(@"),
        (":) > cat", ":)~1 > cat"),
        ("(RT :)", "( RT : )"),
        ("(@ < dog", "~(@ < dog"),
        ("cat =the~2", "cat = the~2"),
        ("$AAPL > like", "$AAPL~1 > like"),
        ("//x > cat", "~//x > cat"),
        ("cat <3**", "cat ; <3**"),
        ("\u200fcat > dog", "cat > dog"),
    ],
)
def test_tokens_as_people_type_them(typed, plain):
    assert meaning(typed, TWEET) == meaning(plain, TWEET)


@pytest.mark.parametrize(
    ("text", "place", "message", "fixes"),
    [
        (
            "the > cat",
            (1, 1, 3),
            "`the` occurs twice: write `the~1` or `the~2`",
            ("the~1", "the~2"),
        ),
        ("cat\ndon > like", (2, 1, 3), "did you mean `don't`?", ("don't",)),
        ("Cat", (1, 1, 3), "`Cat` is not a token", ("cat",)),
        ("the~3", (1, 1, 5), "not a token", ("the~1", "the~2")),
        ("zebra", (1, 1, 5), "`//` before a comment", ()),
        ("cat < $a", (1, 7, 2), "`$a` is never defined", ()),
        ("cat < like > dog", (1, 7, 4), "two heads", ()),
        ("RT > {cat dog}", (1, 6, 9), "a set cannot be a head", ()),
        ("{cat > like", (1, 1, 1), "`{` is never closed", ()),
        ("(cat > like", (1, 1, 1), "The token is written `~(`", ("~(",)),
        ("cat > like)", (1, 11, 1), "`)` closes nothing", ("",)),
        ("{cat dog]", (1, 9, 1), "write `}`", ("}",)),
        ("cat >", (1, 5, 1), "needs a word or an expression after it", ("",)),
        ("= > cat", (1, 1, 1), "The token is written `=~1`", ("=~1", "")),
        ("cat :: dog", (1, 5, 2), "`::` is out of place", ()),
        ("cat < ()", (1, 7, 2), "empty", ("",)),
        ("[cat > dog]", (1, 1, 11), "only words", ()),
        ("[cat dog]\ndog > like", (2, 1, 3), "belongs to `[cat dog]` (line 1)", ("[cat dog]",)),
        ("(cat* dog*)", (1, 1, 11), "one top", ()),
        ("cat*****", (1, 8, 1), "too many stars", ("",)),
        ("cat < **", (1, 5, 1), "cannot depend", ()),
        ("cat = **", (1, 5, 1), "cannot be linked", ()),
        ("$a :: {} :: RT", (1, 7, 2), "at least one conjunct", ()),
        ("$a :: {cat dog} :: cat", (1, 1, 2), "cannot also be its coordinator", ()),
        ("$a :: {cat $a}", (1, 1, 2), "part of itself", ()),
        ("$a :: {cat dog}\n$a :: {RT like}", (2, 1, 2), "defined twice", ()),
    ],
)
def test_errors_say_where_and_what_to_do(text, place, message, fixes):
    reading = LAYER.review(text, TWEET)
    (problem,) = reading.problems
    assert (reading.value, problem.severity) == (None, "error")
    assert (problem.place, problem.fixes) == (place, fixes)
    assert message in problem.message


def test_every_problem_is_reported():
    problems = LAYER.review("the > kat\n(dog\nlike > $b\nRT < : > cat", TWEET).problems
    assert [problem.place[:2] for problem in problems] == [(1, 1), (1, 7), (2, 1), (3, 8), (4, 6)]


@pytest.mark.parametrize(
    ("text", "place"), [("a > b*", (1, 6, 1)), ("a > b\n% ID 7\n% TEXT\nx (", (2, 1, 6))]
)
def test_slips_with_one_meaning_are_warnings(text, place):
    reading = LAYER.review(text, LETTERS)
    assert reading.value == meaning("a > b")
    assert [(p.severity, p.place) for p in reading.problems] == [("warning", place)]


@pytest.mark.parametrize(
    ("text", "message", "nodes"),
    [
        (
            "e > a>b\nf\nc < a",
            "`a` has two heads, in `e > a>b` (line 1) and `c < a` (line 3)",
            {0, 1, 2},
        ),
        ("a > b   f > g\nb > a", "a cycle in `a > b` (line 1) and `b > a` (line 2)", {0, 1}),
        (
            "(a b)\nd > e\na > c\nb > c",
            "`(a b)` (line 1), `a > c` (line 3) and `b > c` (line 4)",
            {0, 1, 2},
        ),
        ("$x :: {a c} :: b\nc > d", "`$x :: {a c} :: b` (line 1) and `c > d` (line 2)", {2, 3}),
    ],
)
def test_conflicts_quote_the_fragments_that_clash(text, message, nodes):
    reading = LAYER.review(text, LETTERS)
    (problem,) = reading.problems
    assert message in problem.message
    assert problem.place.line == len(text.splitlines())
    assert {node for node in problem.nodes if ":" not in node} == {f"w{n}" for n in nodes}
    assert reading.value is not None


def test_separate_conflicts_are_each_reported_even_without_a_text():
    problems = LAYER.check(meaning("a > b ; a > c ; d > e > d ; f > g"), LETTERS, Conventions())
    assert sorted(problem.message for problem in problems) == [
        "`a` has two heads, in `a > b` and `a > c`: keep one",
        "there is a cycle in `d > e` and `d < e`: remove an arc, or turn one round",
    ]


def test_mentions_count_code_points_and_name_the_graphs_nodes():
    words = sentence("😀 up wake and x y")
    mentions = LAYER.read("😀 > [wake up]**\n$a :: {(x y)} :: and", words).mentions
    assert [(*mention.place, mention.node) for mention in mentions] == [
        *[(1, 1, 1, "w0"), (1, 6, 4, "w1"), (1, 11, 2, "w1"), (1, 14, 2, "root")],
        *[(2, 1, 2, "coordination:w3"), (2, 8, 1, "fudge:w4+w5"), (2, 9, 1, "w4")],
        *[(2, 11, 1, "w5"), (2, 12, 1, "fudge:w4+w5"), (2, 18, 3, "w3")],
    ]


def test_a_broken_text_still_mentions_its_words():
    assert LAYER.read("(b >", LETTERS).mentions[0][:2] == (Place(1, 2, 1), "w1")


MANY = Sentence.from_forms(f"x{n}" for n in range(1100))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("(" * 5000 + "x1" + ")" * 5000, "64 deep"),
        ("x1 " * 20_000, "50,000 characters"),
        (" ".join(MANY.words), "1,000 tokens"),
        ("\n".join(f"$v{n} :: {{x{n} $v{n + 1}}}" for n in range(900)) + " $v900 :: x0", "30 deep"),
        (
            "$v0 :: x0\n" + "\n".join(f"$v{n + 1} :: {{($v{n} x1) ($v{n} x2)}}" for n in range(14)),
            "2000",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_limits_are_stated(text, limit):
    assert any(limit in problem.message for problem in LAYER.review(text, MANY).problems)


PIECES = [
    *"abcd()[]{}<>=*~ \n",
    " ",
    " ",
    "**",
    "::",
    "$x",
    "$y",
    "$x :: {",
    "//",
    "% ID",
    "é",
    " > ",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_damaged_text_gives_a_value_or_a_located_error(text):
    reading = LAYER.review(text, LETTERS)
    lines = text.split("\n")
    for line, column, length in (found.place for found in (*reading.problems, *reading.mentions)):
        assert 0 < length <= len(lines[line - 1]) - column + 1
    if reading.value is None:
        assert has_errors(reading.problems)
    else:
        assert meaning(LAYER.write(reading.value, LETTERS)) == reading.value
