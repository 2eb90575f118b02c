"""The trees that an analysis supports, and why it supports none.

Once the top of each fudge expression is chosen, every demand has one form: this lexical node's
parent is among those. A tree settles each top, so no tree belongs to two choices.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from parser_backend.layers.gfl.graph import node_ids
from parser_backend.layers.gfl.notation import Script
from parser_backend.layers.gfl.spelling import NodeLabels, listed, quoted
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    depth,
    in_order,
)
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

Parents: TypeAlias = dict[Lexical, frozenset[Lexical]]
"""The parents that lexical nodes may have. A node without an entry may have any."""

_Tops: TypeAlias = Mapping[Node, frozenset[Lexical]]
_Demand: TypeAlias = tuple[Node, Collection[Node]]


class TooComplexError(Exception):
    """An exact answer would take more work than is allowed."""


@dataclass
class Budget:
    """A limit on work, counted in steps and not in seconds so that every machine agrees."""

    steps: int = 300_000

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise TooComplexError


def choices(
    analysis: GflAnalysis, budget: Budget | None = None, settled: Collection[Node] = ()
) -> Iterator[Parents]:
    """Yield the allowed parents for each choice of fudge tops.

    Choices that plainly allow no tree are skipped. Only one top is tried for the fudge expressions
    in `settled`.

    Only one top is tried for the fudge expressions in `settled`.
    """
    compounds = _innermost_first(analysis)
    stage = {node: number for number, node in enumerate(compounds, 1)}
    arcs: list[list[GflArc]] = [[] for _ in range(len(compounds) + 1)]
    for arc in analysis.arcs:
        arcs[max(stage.get(end, 0) for end in arc)].append(arc)
    tops: dict[Node, frozenset[Lexical]] = {n: frozenset({n}) for n in (ROOT, *analysis.lexicals)}
    waiting: list[tuple[int, frozenset[Lexical], Parents]] = [(0, frozenset(), {})]
    while waiting:
        done, top, parents = waiting.pop()
        demands: list[_Demand] = [(dependent, [head]) for head, dependent in arcs[done]]
        if done:
            # The search is depth first, so this overwrites only the tops of abandoned choices.
            tops[compounds[done - 1]] = top
            demands += _inner_demands(compounds[done - 1], tops)
        if budget:
            budget.spend(5 + len(parents) // 20 + sum(len(heads) for _, heads in demands))
        if (narrowed := _narrowed(parents, demands, tops)) is None:
            continue
        if done == len(compounds):
            yield narrowed
            continue
        candidates = list(dict.fromkeys(tops[part] for part in leaders(compounds[done])))
        tried = candidates[:1] if compounds[done] in settled else candidates
        waiting += ((done + 1, candidate, narrowed) for candidate in reversed(tried))


def loose_parents(analysis: GflAnalysis) -> Parents:
    """Over-approximate each node's parents, by the FUDG paper's upward and downward pass.

    They cover every choice of tops, and may allow trees that no one choice does.

    This is the FUDG paper's upward and downward pass.
    """
    tops = _possible_tops(analysis)
    everything = frozenset({ROOT, *analysis.lexicals})
    allowed = dict.fromkeys(tops, everything)
    for head, dependent in analysis.arcs:
        allowed[dependent] &= tops[head]
    for node in reversed(_innermost_first(analysis)):
        leading = leaders(node)
        fellows = node.parts if isinstance(node, Fudge) else leading
        inside = frozenset().union(*(tops[part] for part in fellows))
        for part in node.parts:
            may_lead = part in leading or (isinstance(node, Fudge) and tops[part] & tops[node])
            outside = allowed[node] if may_lead else frozenset()
            allowed[part] &= outside if leading == [part] else outside | inside
    return {n: allowed[n] - {n} for n in analysis.lexicals if allowed[n] != everything}


def symmetric_fudges(analysis: GflAnalysis) -> set[Node]:
    """The fudge expressions that allow equally many trees whichever member is their top.

    That holds where no possible top is *entangled*, that is, bound in two ways at once, and
    where nothing entangled can depend on one.
    """
    open_fudges = {node for node in analysis.nodes if len(leaders(node)) > 1}
    if not open_fudges:
        return set()
    tops = _possible_tops(analysis)
    uses = Counter(arc.dependent for arc in analysis.arcs)
    uses.update(part for node in analysis.nodes for part in node.parts)
    entangled = {ROOT}.union(*(tops[node] for node, count in uses.items() if count > 1))
    near = {head for head, dependent in analysis.arcs if tops[dependent] & entangled}
    for node in analysis.nodes:
        if any(tops[part] & entangled for part in node.parts):
            near |= node.parts
    entangled = entangled.union(*(tops[node] for node in near))
    return {fudge for fudge in open_fudges if not tops[fudge] & entangled}


def leaders(node: Node) -> list[Node]:
    """The parts of a node whose top may be its own."""
    if isinstance(node, Coordination):
        return [node.head]
    if isinstance(node, Fudge) and node.top is not None:
        return [node.top]
    return in_order(node.parts)


def _innermost_first(analysis: GflAnalysis) -> list[Node]:
    compounds = (node for node in analysis.nodes if node.parts)
    return sorted(in_order(compounds), key=depth)


def _possible_tops(analysis: GflAnalysis) -> _Tops:
    tops: dict[Node, frozenset[Lexical]] = {n: frozenset({n}) for n in (ROOT, *analysis.lexicals)}
    for node in _innermost_first(analysis):
        tops[node] = frozenset().union(*(tops[part] for part in leaders(node)))
    return tops


def _inner_demands(node: Node, tops: _Tops) -> list[_Demand]:
    if isinstance(node, Coordination):
        head = node.head
        return [(part, [head]) for part in node.parts if part != head]
    return [(part, node.parts) for part in node.parts if tops[part] != tops[node]]


def _narrowed(parents: Parents, demands: Iterable[_Demand], tops: _Tops) -> Parents | None:
    """Narrow the allowed parents by the demands. None if a node has none, or the root has one."""
    narrowed = dict(parents)
    for node, heads in demands:
        (lexical,) = tops[node]
        allowed = frozenset().union(*(tops[head] for head in heads)) - {lexical}
        narrowed[lexical] = narrowed.get(lexical, allowed) & allowed
        if lexical == ROOT or not narrowed[lexical]:
            return None
    return narrowed


class Support(NamedTuple):
    """Each node's supported parents. If it is not `exact`, it may list others too."""

    parents: Parents
    exact: bool


def allowed_parents(analysis: GflAnalysis, budget: Budget | None = None) -> Iterator[Parents]:
    """Yield each lexical node's allowed parents, for each choice of fudge tops that has a tree.

    The supported trees are exactly the trees that keep within one of these, and none keeps within
    two. There may be exponentially many: with a `budget`, TooComplexError ends the search.
    """
    everything = frozenset({ROOT, *analysis.lexicals})
    for parents in choices(analysis, budget):
        if _spanning_tree(analysis.lexicals, parents, budget) is not None:
            yield {node: parents.get(node) or everything - {node} for node in analysis.lexicals}


def supported_parents(analysis: GflAnalysis) -> Support:
    """The parents that each lexical node has in at least one supported tree."""
    budget = Budget(1_000_000)
    found: Parents = dict.fromkeys(analysis.lexicals, frozenset())
    try:
        for parents in choices(analysis, budget):
            for node, usable in _usable(analysis.lexicals, parents, budget).items():
                found[node] |= usable
    except TooComplexError:
        return Support(found | _loosely_usable(analysis), False)
    return Support(found, True)


def some_tree(analysis: GflAnalysis, budget: Budget) -> dict[Lexical, Lexical] | None:
    """Find one supported tree, as each node's parent, or None. The root takes all that it can."""
    options = choices(analysis, budget, symmetric_fudges(analysis))
    trees = (_spanning_tree(analysis.lexicals, parents, budget) for parents in options)
    return next((tree for tree in trees if tree is not None), None)


def _loosely_usable(analysis: GflAnalysis) -> Parents:
    parents = loose_parents(analysis)
    try:
        return _usable(analysis.lexicals, parents, Budget(5_000_000))
    except TooComplexError:
        everything = frozenset({ROOT, *analysis.lexicals})
        return {node: parents.get(node, everything - {node}) for node in analysis.lexicals}


def _usable(nodes: Sequence[Lexical], parents: Parents, budget: Budget | None) -> Parents:
    """Keep the parents that occur in some tree: those that reach the root without the node."""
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


# Why an analysis supports no tree: the fewest statements that cannot all hold.


MAX_CONFLICTS = 10

Statement: TypeAlias = GflArc | Node
"""An arc, a fudge expression or a coordination."""


def find_conflicts(
    analysis: GflAnalysis, sentence: Sentence, script: Script | None = None
) -> Iterator[Problem]:
    """Yield an error for each set of statements that no tree satisfies.

    It quotes the `script` if the analysis was typed.
    """
    budget = Budget()
    try:
        if some_tree(analysis, budget) is not None:
            return
    except TooComplexError:
        message = "the fudge expressions overlap too much to be checked: mark some tops with `*`"
        yield Problem("warning", message)
        return
    ids = node_ids(analysis)
    statements = _in_order(analysis)
    budget = Budget()
    with suppress(TooComplexError):
        for _ in range(MAX_CONFLICTS):
            conflict = _smallest_conflict(statements, budget)
            yield _explained(conflict, ids, NodeLabels(analysis, sentence), script)
            statements.remove(conflict[-1])
            statements = [s for s in statements if conflict[-1] not in _stated([s]).nodes]
            if some_tree(_stated(statements), budget) is not None:
                return


def first_conflict(analysis: GflAnalysis) -> list[Statement]:
    """Find one conflict. Empty unless it is certain that no tree fits."""
    with suppress(TooComplexError):
        if some_tree(analysis, Budget()) is None:
            return _smallest_conflict(_in_order(analysis), Budget())
    return []


def _in_order(analysis: GflAnalysis) -> list[Statement]:
    rank = {node: number for number, node in enumerate(node_ids(analysis))}
    arcs = sorted(analysis.arcs, key=lambda arc: (rank[arc.dependent], rank[arc.head]))
    return [*(node for node in rank if node.parts), *arcs]


def _stated(statements: Sequence[Statement]) -> GflAnalysis:
    arcs = [statement for statement in statements if isinstance(statement, GflArc)]
    return GflAnalysis.of((node for node in statements if not isinstance(node, GflArc)), arcs)


def _smallest_conflict(statements: list[Statement], budget: Budget) -> list[Statement]:
    """Shrink a conflict by dropping ever shorter runs of statements while the rest still clash."""
    run = len(statements)
    with suppress(TooComplexError):
        while run > 1:
            run = (run + 1) // 2
            for start in reversed(range(0, len(statements), run)):
                rest = statements[:start] + statements[start + run :]
                if some_tree(_stated(rest), budget) is None:
                    statements = rest
    return statements


def _explained(
    conflict: Sequence[Statement],
    ids: Mapping[Node, str],
    labels: NodeLabels,
    script: Script | None,
) -> Problem:
    arcs = [statement for statement in conflict if isinstance(statement, GflArc)]
    involved = _stated(conflict).nodes
    coordinations = in_order(node for node in involved if isinstance(node, Coordination))
    cited = list(dict.fromkeys([*conflict, *coordinations]))
    place = None
    if script:
        places = sorted({_fragment_place(statement, script) for statement in cited})
        quotes = [f"{quoted(script.text_at(place))} (line {place.line})" for place in places]
        place = places[-1]
    else:
        quotes = [quoted(labels.statement(statement)) for statement in cited]
    dependents = list(dict.fromkeys(arc.dependent for arc in arcs))
    if len(arcs) == 2 and len(dependents) == 1:
        message = f"{quoted(labels[dependents[0]])} has two heads, in {listed(quotes)}: keep one"
    elif len(arcs) == len(conflict) and set(dependents) == {arc.head for arc in arcs}:
        message = f"there is a cycle in {listed(quotes)}: remove an arc, or turn one round"
    elif len(quotes) == 1:
        message = f"no tree fits {quotes[0]}: it gives a node two heads, or makes a cycle"
    else:
        message = f"no tree fits {listed(quotes)} together: change or remove one of them"
    ends = (end for s in conflict for end in (s if isinstance(s, GflArc) else [s]))
    return Problem(
        "error", message, place, tuple(ids[n] for n in dict.fromkeys([*dependents, *ends]))
    )


def _fragment_place(statement: Statement, script: Script) -> Place:
    """Where the fragment that makes a statement was typed."""
    meanings = script.interpretation.meanings
    if isinstance(statement, GflArc):
        inside = script.interpretation.arcs[statement].place
    else:
        defining = (t for t in script.terms if t.definition or len(t.contents) > 1)
        inside = next(term.place for term in defining if meanings.get(term) == (statement,))
    return max(fragment.place for fragment in script.fragments if fragment.place[:2] <= inside[:2])
