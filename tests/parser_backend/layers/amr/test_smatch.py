import random
from itertools import permutations

import pytest
from hypothesis import given, settings
from smatchpp import Smatchpp, solvers

from benchmarks.smatch_speed import graphs_of, items_in, judge
from parser_backend.layers.amr import LAYER
from parser_backend.layers.amr.smatch import MatchWeights, counted_triples, smatch, solve
from parser_backend.layers.base import Tally
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr, graphs, tangle

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def shared_under(mapping, ours, theirs):
    properties = {(mapping.get(v), role, text) for v, role, text in ours.properties}
    relations = {(mapping.get(a), role, mapping.get(b)) for a, role, b in ours.relations}
    return len(properties & set(theirs.properties)) + len(relations & set(theirs.relations))


def brute_force(ours, theirs):
    images = permutations(theirs.variables + [None] * (len(ours.variables) - len(theirs.variables)))
    mappings = (dict(zip(ours.variables, image, strict=False)) for image in images)
    return max(shared_under(mapping, ours, theirs) for mapping in mappings)


@given(graphs(most=5), graphs(most=5))
def test_no_matching_shares_more_and_the_one_given_shares_as_much(gold, predicted):
    ours, theirs, match = counted_triples(gold), counted_triples(predicted), smatch(gold, predicted)
    assert match.optimal
    assert match.tally.shared == brute_force(ours, theirs)
    assert match.tally.shared == shared_under(match.variables, ours, theirs)


@settings(max_examples=40)
@given(graphs(most=5), graphs(most=5))
def test_the_integer_program_alone_finds_the_optimum(gold, predicted):
    ours, theirs = counted_triples(gold), counted_triples(predicted)
    rewards = MatchWeights.between(ours, theirs)
    best = solve(rewards, rewards.assign(-rewards.alone), seconds=60)
    assert (best.score, best.optimal) == (brute_force(ours, theirs), True)


@settings(max_examples=10)
@given(graphs(), graphs())
def test_smatchpp_agrees_on_random_graphs(gold, predicted):
    assert smatch(gold, predicted).tally == judge(gold, predicted)


def test_smatchpp_agrees_on_published_graphs(data):
    published = graphs_of(items_in(data / "amr" / "little-prince-dev.txt"))
    for gold, predicted in zip(published[:15], published[15:30], strict=True):
        assert smatch(gold, predicted).tally == judge(gold, predicted)


def test_smatchpp_finds_the_same_triples_in_the_text():
    gold = "(w / want-01 :ARG0 (b / boy :quant 2) :ARG1 (g / go-02 :ARG0 b :polarity -))"
    predicted = "(x / want-01 :ARG1 (y / go-02 :ARG0 (z / girl :quant 2)) :ARG2 z)"
    counts, _, _ = Smatchpp(alignmentsolver=solvers.ILP()).process_pair(gold, predicted)
    assert smatch(amr(gold), amr(predicted)).tally == Tally(*counts["main"][1:]) == Tally(6, 9, 8)


def test_a_repeated_triple_counts_once():
    once = amr("(s / sing-01 :polarity - :ARG0 (b / boy))")
    twice = amr("(s / sing-01 :polarity - :polarity - :ARG0 (b / boy :ARG0-of s) :ARG0 b)")
    assert smatch(once, twice).tally == smatch(twice, twice).tally == Tally(5, 5, 5)


def test_layout_case_quotes_alignments_and_wiki_do_not_count():
    gold = amr('(c / city :wiki "Oslo" :mod (o / old) :ARG1-of (s / see-01) :value "A1")')
    predicted = amr("(x / City~e.1 :value a1 :domain-of (y / old :domain x) :ARG1-of (z / see-01))")
    assert smatch(gold, predicted).tally.f1 == 1


def test_out_of_time_the_score_is_flagged_repeatable_and_not_too_high():
    gold, predicted = (amr(tangle(random.Random(seed), 7)) for seed in (1, 2))
    hurried, exact = smatch(gold, predicted, seconds=0), smatch(gold, predicted, seconds=60)
    assert (hurried.optimal, exact.optimal) == (False, True)
    assert hurried == smatch(gold, predicted, seconds=0)
    assert exact == smatch(gold, predicted, seconds=60)
    assert 0 < hurried.tally.shared <= exact.tally.shared


def test_each_sub_score_counts_its_own_kind():
    gold = """(w / want-01 :polarity - :ARG1 (s / sing-01 :ARG0 p)
        :ARG0 (p / person :name (n / name :op1 "Ada" :op2 "Byron")))"""
    predicted = """(w / want-01 :ARG1 (s / sing-02 :polarity -)
        :ARG0 (p / person :name (n / name :op2 "Byron" :op1 "Ada")))"""
    assert LAYER.compare(amr(gold), amr(predicted), Sentence("")) == {
        "smatch": Tally(9, 12, 11),
        "proven": Tally(1, 1, 1),
        "concepts": Tally(3, 4, 4),
        "roles": Tally(1, 3, 2),
        "names": Tally(1, 1, 1),
        "negation": Tally(0, 1, 1),
        "reentrancies": Tally(0, 2, 0),
    }


def test_nodes_correspond_as_smatch_matches_them():
    one = amr("(s / sing-01 :ARG0 (b / boy :quant 2) :time (n / now))")
    other = amr("(b / sing-01 :ARG0 (s / girl :quant 3))")
    assert LAYER.scorer().correspondence(one, other) == {
        "root": "root",
        "var_s": "var_b",
        "var_b": "var_s",
        "const_b_quant": "const_s_quant",
    }
