"""The trees that an analysis supports, and the parents that each node has in them."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from parser_backend.layers.gfl.constraints import (
    Budget,
    Parents,
    TooTangledError,
    choices,
    loose_parents,
    symmetric_fudges,
)
from parser_backend.layers.gfl.value import ROOT, Analysis, Lexical


class Support(NamedTuple):
    """If it is not `exact`, `parents` has all the supported parents and perhaps others."""

    parents: Parents
    exact: bool


def allowed_parents(analysis: Analysis, budget: Budget | None = None) -> Iterator[Parents]:
    """For each choice of fudge tops that has a tree, the parents allowed to each lexical node.

    The supported trees are exactly the trees that keep within one of these, and none keeps within
    two. There may be exponentially many: with a `budget`, TooTangledError ends the search.
    """
    everything = frozenset({ROOT, *analysis.lexicals})
    for parents in choices(analysis, budget):
        if _spanning_tree(analysis.lexicals, parents, budget) is not None:
            yield {node: parents.get(node) or everything - {node} for node in analysis.lexicals}


def supported_parents(analysis: Analysis) -> Support:
    """The parents that each lexical node has in at least one supported tree."""
    budget = Budget(1_000_000)
    found: Parents = dict.fromkeys(analysis.lexicals, frozenset())
    try:
        for parents in choices(analysis, budget):
            for node, usable in _usable(analysis.lexicals, parents, budget).items():
                found[node] |= usable
    except TooTangledError:
        return Support(found | _loosely_usable(analysis), False)
    return Support(found, True)


def some_tree(analysis: Analysis, budget: Budget) -> dict[Lexical, Lexical] | None:
    """Each node's parent in one supported tree, if there is any. The root takes all that it can."""
    options = choices(analysis, budget, symmetric_fudges(analysis))
    trees = (_spanning_tree(analysis.lexicals, parents, budget) for parents in options)
    return next((tree for tree in trees if tree is not None), None)


def _loosely_usable(analysis: Analysis) -> Parents:
    parents = loose_parents(analysis)
    try:
        return _usable(analysis.lexicals, parents, Budget(5_000_000))
    except TooTangledError:
        everything = frozenset({ROOT, *analysis.lexicals})
        return {node: parents.get(node, everything - {node}) for node in analysis.lexicals}


def _usable(nodes: Sequence[Lexical], parents: Parents, budget: Budget | None) -> Parents:
    """An allowed parent is in some tree if it can reach the root without the node's help."""
    if _spanning_tree(nodes, parents, budget) is None:
        return {}
    usable = dict(parents)
    for node in nodes:
        if len(parents.get(node, ())) != 1:
            others = [other for other in nodes if other != node]
            reached = frozenset({ROOT, *_grow(others, parents, budget)})
            usable[node] = reached & parents.get(node, reached)
    return usable


def _spanning_tree(
    nodes: Sequence[Lexical], parents: Parents, budget: Budget | None
) -> dict[Lexical, Lexical] | None:
    tree = _grow(nodes, parents, budget)
    return tree if len(tree) == len(nodes) else None


def _grow(
    nodes: Sequence[Lexical], parents: Parents, budget: Budget | None
) -> dict[Lexical, Lexical]:
    """The shallowest tree over those of `nodes` that can reach the root."""
    children = defaultdict(list)
    for node in nodes:
        for parent in parents.get(node, [ROOT]):
            children[parent].append(node)
    if budget:
        budget.spend(sum(map(len, children.values())))
    tree: dict[Lexical, Lexical] = {}
    waiting = deque([ROOT])
    while waiting:
        parent = waiting.popleft()
        adopted = [child for child in children[parent] if child not in tree]
        tree.update(dict.fromkeys(adopted, parent))
        waiting += adopted
    return tree
