from itertools import combinations
from xml.etree import ElementTree

import pytest

from parser_backend import get_layer
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.style import Marks
from tests.support.spans import groups, sentence_of


def drawn(renderer, words, value, **options):
    """Each word's middle, and each rule as its node, whether it is a gap, its ends and its look."""
    sentence = sentence_of(words)
    graph = get_layer("own-x").graph(value, sentence)
    svg = ElementTree.fromstring(draw(renderer, graph, sentence.words, "spans", "svg", **options))
    middles, rules = [], []
    for part in svg.iterfind(".//{*}g[@class]"):
        if "word" in part.get("class"):
            text = part.find("{*}text")
            middles.append((float(text.get("x")), float(text.get("y"))))
        elif "rule" in part.get("class"):
            line = part.find("{*}polyline")
            (a, y), (b, _) = (map(float, p.split(",")) for p in line.get("points").split())
            node, is_gap = part.get("id").partition("-")[0], "gap" in part.get("class")
            rules.append((node, is_gap, min(a, b), max(a, b), y, line.get("stroke-dasharray")))
    return middles, rules


@pytest.mark.parametrize("words", ["a b c d e f g", "ا ب ت ث ج ح خ"])
def test_rules_lie_under_exactly_their_words_and_never_on_each_other(renderer, words):
    value = groups("04 strong", "045 weak", "12 a-label-far-wider-than-its-words")
    middles, rules = drawn(renderer, words, value)

    def under(node, gaps):
        own = [rule[2:4] for rule in rules if rule[:2] == (node, gaps)]
        return [n for n, (x, _) in enumerate(middles) if any(a < x < b for a, b in own)]

    assert [under(f"n{n}", False) for n in range(3)] == [[0, 4], [0, 4, 5], [1, 2]]
    assert [under(f"n{n}", True) for n in range(3)] == [[1, 2, 3], [1, 2, 3], []]
    assert all(p[4] != q[4] or p[3] < q[2] or q[3] < p[2] for p, q in combinations(rules, 2))
    assert (middles[0] < middles[1]) == words.isascii()


def test_a_label_of_the_sentence_runs_under_every_line(renderer):
    middles, rules = drawn(renderer, "unhurriedly " * 9, groups(" calm"), width=300)
    assert len(rules) == len({y for _, y in middles}) > 1


def test_only_what_is_proposed_is_dashed(renderer):
    marks = Marks(provisional={"span:w0.label"})
    _, rules = drawn(renderer, "Ana Oslo", groups("0 PER", "1 LOC"), marks=marks)
    assert [bool(rule[-1]) for rule in rules] == [True, False]
