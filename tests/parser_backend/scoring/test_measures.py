"""The measures, against published examples and against code that shares nothing with them."""

from itertools import combinations
from math import log

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from nltk.metrics.agreement import AnnotationTask
from scipy.stats import bootstrap

from parser_backend.layers import get_layer
from parser_backend.layers.gfl.scoring import precisions, reconcile
from parser_backend.scoring.agreement import Estimate, estimate, weigh
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import analyses
from tests.parser_backend.layers.gfl.test_scoring import all_trees, fits
from tests.support.treebanks import HARBOUR, as_conllu, official_scores, read


def figures(name, sentences, pair=None):
    """`sentences` are each a sentence and its values."""
    referee = get_layer(name).referee()
    weighings = [weigh(referee, values, sentence) for sentence, values in sentences]
    evidence = [weighing.pairs[pair] if pair else weighing.whole for weighing in weighings]
    return estimate(referee.measures, evidence)


def typed(name, words, *texts):
    sentence = Sentence.from_forms(words.split())
    return sentence, [get_layer(name).read(text, sentence).require() for text in texts]


def of_pair(name, words, *texts):
    return {k: e.value for k, e in figures(name, [typed(name, words, *texts)], (0, 1)).items()}


def one_word_each(columns):
    return [(Sentence.from_forms(["w"]), [(label,) for label in column]) for column in columns]


def harmonic(one, other):
    return 2 * one * other / (one + other)


def test_alpha_is_that_of_krippendorffs_example_with_four_observers_and_gaps():
    """From "Computing Krippendorff's Alpha-Reliability" (2011)."""
    observers = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    units = [
        typed("entities", "w", *("" if label == "." else f"w = L{label}" for label in unit))
        for unit in zip(*observers, strict=True)
    ]
    assert figures("entities", units)["label_alpha"].value == pytest.approx(0.743, abs=5e-4)


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.sampled_from("NVA")] * 3), min_size=2, max_size=12))
def test_kappa_and_alpha_are_nltks(columns):
    columns = [*columns, ("N", "V", "A"), ("N", "N", "N")]
    task = AnnotationTask(
        [(c, n, tag) for n, tags in enumerate(columns) for c, tag in enumerate(tags)]
    )
    tagged = one_word_each(columns)
    for pair in combinations(range(3), 2):
        cohens = task.kappa_pairwise(*pair)
        assert figures("tags", tagged, pair)["tag_kappa"].value == pytest.approx(cohens)
    assert figures("tags", tagged)["tag_kappa"].value == pytest.approx(task.pi())
    spans = [typed("entities", "w", *(f"w = {tag}" for tag in tags)) for tags in columns]
    assert figures("entities", spans)["label_alpha"].value == pytest.approx(task.alpha())


def test_the_interval_is_scipys_percentile_bootstrap():
    same = np.random.default_rng(1).random(400) < 0.8
    found = figures("tags", one_word_each([("N", "N" if s else "V") for s in same]), (0, 1))
    theirs = bootstrap([same], np.mean, method="percentile", rng=np.random.default_rng(2))
    assert found["accuracy"].value == pytest.approx(same.mean())
    assert found["accuracy"].interval == pytest.approx(tuple(theirs.confidence_interval), abs=0.006)


def test_what_is_undefined_has_no_figure():
    assert figures("tags", [])["accuracy"] == Estimate(None, None, 0)
    found = figures("tags", one_word_each([("N", "N")]), (0, 1))
    assert found == {"accuracy": Estimate(1, None, 1), "tag_kappa": Estimate(None, None, 1)}
    assert of_pair("gfl", "a b", "a > b", "a > b")["multiwords"] is None


def test_attachment_scores_are_those_of_the_official_scorer():
    item = read(HARBOUR)[0]
    layer, gold = get_layer("ud"), item.annotation("ud").value
    rows = [row._replace(deps="_") for row in gold.words]
    gold = type(gold)(tuple(rows), gold.ranges)
    root = next(n for n, row in enumerate(rows, 1) if row.head == 0)
    moved = next(n for n, row in enumerate(rows) if row.head not in (0, root))
    rows[moved] = rows[moved]._replace(head=root)
    rows[-1] = rows[-1]._replace(deprel="dep")
    other = type(gold)(tuple(rows), gold.ranges)
    official = official_scores(*(as_conllu(value, item.sentence) for value in (gold, other)))
    ours = figures(layer.name, [(item.sentence, [gold, other])], (0, 1))
    assert ours["las"].value == pytest.approx(official["LAS"])
    assert ours["las"].value < ours["uas"].value == pytest.approx(official["UAS"]) != 1


def test_gfl_precisions_scale_with_commitment():
    """`(Few if any)` has 9 trees, and `(Few* if any)` 3 of those, out of 125."""
    found = of_pair("gfl", "Few if any witches", *(
        f"({few} if any) > witches**" for few in ("Few", "Few*")
    ))  # fmt: skip
    loose, firm = 1 - log(9) / log(125), 1 - log(3) / log(125)
    assert found["com_prec"] == pytest.approx(harmonic(loose * 3 / 9, firm))
    assert found["soft_com_prec"] == pytest.approx(harmonic(loose * 6 / 10, firm))


@settings(max_examples=40)
@given(analyses(4, most_arcs=2), analyses(4, most_arcs=2))
def test_gfl_precisions_equal_those_of_enumerated_trees(one, other):
    reconciled = reconcile(one, other)
    nodes = reconciled[0].lexicals
    everything = list(all_trees(nodes))
    supports = [{frozenset(t.items()) for t in everything if fits(t, a)} for a in reconciled]
    assume(all(supports) and len(nodes) > 1)
    arcs = [frozenset().union(*trees) for trees in supports]
    for found, trees, own in zip(precisions(one, other), supports, arcs, strict=True):
        commitment = 1 - log(len(trees)) / log(len(everything))
        shares = len(supports[0] & supports[1]) / len(trees), len(arcs[0] & arcs[1]) / len(own)
        assert found == pytest.approx((commitment, *(commitment * share for share in shares)))


def test_gfl_that_conflicts_shares_no_tree_but_some_heads():
    found = of_pair("gfl", "a b c d", "a > b > c** < d", "{a b d} > c**")
    assert (found["com_prec"], found["soft_com_prec"]) == (0, 0.75)


def test_a_multiword_that_only_one_has_is_a_fudge_and_an_unmentioned_word_is_free():
    relaxed = of_pair("gfl", "a b c d", "(a b) > c**\nd", "a > b > c** < d")
    found = of_pair("gfl", "a b c d", "[a b] > c**", "a > b > c** < d")
    assert 0 < found["com_prec"] == relaxed["com_prec"] < 1
    assert found["soft_com_prec"] == relaxed["soft_com_prec"]
    assert (found["multiwords"], found["selection"]) == (0, pytest.approx(6 / 7))


def test_directions_are_averaged_over_sentences_before_their_harmonic_mean():
    vague, full = "(a b c)**", "a > b > c**"
    pairs = [typed("gfl", "a b c", vague, full), typed("gfl", "a b c", full, vague)]
    each_way = (1 + (1 - log(9) / log(16)) / 9) / 2
    assert figures("gfl", pairs, (0, 1))["com_prec"].value == pytest.approx(each_way)


@pytest.mark.parametrize(
    ("name", "one", "other", "expected"),
    [
        ("amr", "(a / go-02 :ARG0 (b / boy))", "(x / go-02 :ARG1 (y / boy))", {"smatch": 0.75}),
        ("frames", "b = Motion\n  Theme: a", "", {"targets": 0, "frames": 0, "elements": 0}),
        ("frames", "", "b = go.01\n  ARG0: a", {"targets": 0, "frames": 0, "elements": 0}),
        ("frames", "b = go.01\nc = X", "b = go.02\nc = X", {"targets": 1, "frames": 0.5}),
        ("mwe", "a_b_c", "a_b c", {"strengthened_links": 2 / 3, "strengthened_exact": 0}),
        ("entities", "a = PER\nc = LOC", "a = ORG", {"labelled": 0, "unlabelled": 2 / 3}),
        ("semdep", "b top X: a", "b top Y: a", {"labelled": 0.5, "unlabelled": 1}),
        ("trees", "(S (NP (X a) (X b)) (X c))", "(S (X a) (X b) (X c))", {"labelled": 2 / 3}),
    ],
)
def test_f1_is_the_same_whoever_comes_first(name, one, other, expected):
    for texts in ((one, other), (other, one)):
        found = of_pair(name, "a b c", *texts)
        assert {measure: found[measure] for measure in expected} == pytest.approx(expected)
