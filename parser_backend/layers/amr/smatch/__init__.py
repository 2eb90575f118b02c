"""Smatch: how many triples two AMRs share under the best matching of their variables."""

from collections.abc import Mapping
from typing import NamedTuple

from parser_backend.layers.amr.smatch.program import solve
from parser_backend.layers.amr.smatch.relaxation import relax
from parser_backend.layers.amr.smatch.rewards import Rewards, counted_triples
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Tally

SECONDS = 10.0


class Match(NamedTuple):
    """`variables` gives for those of the gold graph their counterparts.

    Unless `optimal`, time ran out, and a better matching may exist.
    """

    tally: Tally
    variables: Mapping[str, str]
    optimal: bool = True


def smatch(gold: Amr, predicted: Amr, seconds: float = SECONDS) -> Match:
    """A cheap bound usually proves a matching optimal. If not, an integer program finds one.

    >>> from parser_backend.layers.amr.notation import read
    >>> gold = read("(s / sleep-01 :ARG0 (c / cat))").require()
    >>> smatch(gold, read("(a / sleep-01 :ARG0 (b / dog))").require())
    Match(tally=Tally(shared=3, gold=4, predicted=4), variables={'s': 'a', 'c': 'b'}, optimal=True)
    """
    ours, theirs = counted_triples(gold), counted_triples(predicted)
    if not ours.variables or not theirs.variables:
        return Match(Tally(0, ours.size, theirs.size), {})
    rewards = Rewards.between(ours, theirs)
    best = relax(rewards)
    if not best.optimal:
        best = solve(rewards, best, seconds)
    pairs = rewards.rewarded(best.chosen)
    variables = {ours.variables[row]: theirs.variables[column] for row, column in pairs}
    return Match(Tally(best.score, ours.size, theirs.size), variables, best.optimal)
