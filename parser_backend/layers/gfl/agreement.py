"""Agreement between two partial analyses, as Schneider et al. (2013) define it."""

from typing import NamedTuple

from parser_backend.layers.gfl.counting import commitment, promiscuity
from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.support import supported_parents
from parser_backend.layers.gfl.value import Analysis, Fudge, word


class Precision(NamedTuple):
    """Of one analysis, given another. Both precisions are scaled by its commitment."""

    commitment: float
    com_prec: float
    soft_com_prec: float


def reconcile(one: Analysis, other: Analysis) -> tuple[Analysis, Analysis]:
    """The two over the same lexical nodes.

    A multiword that only one has becomes a fudge expression, and a word that only one mentions
    may have any head in the other.
    """
    common = set(one.lexicals) & set(other.lexicals)
    relaxed = []
    for analysis in (one, other):
        draft = Draft(analysis)
        own = (node for node in analysis.lexicals if len(node.words) > 1 and node not in common)
        draft.substitute({node: Fudge(frozenset(map(word, node.words))) for node in own})
        relaxed.append(draft.analysis)
    lexicals = {node for analysis in relaxed for node in analysis.lexicals}
    first, second = (Analysis.of(each.nodes | lexicals, each.arcs) for each in relaxed)
    return first, second


def precisions(one: Analysis, other: Analysis) -> tuple[Precision, Precision] | None:
    """Of each given the other, or None if neither mentions a word."""
    first, second = reconcile(one, other)
    if not first.lexicals:
        return None
    both = promiscuity(Analysis.of(first.nodes | second.nodes, first.arcs | second.arcs)).trees
    ours, theirs = (supported_parents(analysis).parents for analysis in (first, second))
    shared = sum(len(ours[node] & theirs[node]) for node in first.lexicals)

    def precision(analysis: Analysis, parents: int) -> Precision:
        trees = promiscuity(analysis).trees
        if not (committed := commitment(trees, len(analysis.lexicals))):
            return Precision(0, 0, 0)
        # Where counts are only upper bounds, that of both may be the looser.
        held = min(both, trees) / trees
        return Precision(committed, committed * held, committed * shared / parents)

    return (
        precision(first, sum(map(len, ours.values()))),
        precision(second, sum(map(len, theirs.values()))),
    )
