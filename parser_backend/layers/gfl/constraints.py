"""What an analysis demands of a tree.

Once the top of each fudge expression is chosen, every demand has one form: this lexical node's
parent is among those. A tree settles each top, so no tree belongs to two choices.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
    Lexical,
    Node,
    depth,
    in_order,
)

Parents: TypeAlias = dict[Lexical, frozenset[Lexical]]
"""The parents that lexical nodes may have. A node without an entry may have any."""

_Tops: TypeAlias = Mapping[Node, frozenset[Lexical]]
_Demand: TypeAlias = tuple[Node, Collection[Node]]


class TooTangledError(Exception):
    """An exact answer would take more work than is allowed."""


@dataclass
class Budget:
    """Work is counted in steps and not in seconds, so that every machine gives one answer."""

    steps: int = 300_000

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise TooTangledError


def choices(
    analysis: Analysis, budget: Budget | None = None, settled: Collection[Node] = ()
) -> Iterator[Parents]:
    """The parents allowed under each choice of tops, but for choices that plainly allow no tree.

    Only one top is tried for the fudge expressions in `settled`.
    """
    compounds = _innermost_first(analysis)
    stage = {node: number for number, node in enumerate(compounds, 1)}
    arcs: list[list[Arc]] = [[] for _ in range(len(compounds) + 1)]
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


def loose_parents(analysis: Analysis) -> Parents:
    """Parents that cover every choice of tops, and may allow trees that no one choice does.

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


def symmetric_fudges(analysis: Analysis) -> set[Node]:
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


def _innermost_first(analysis: Analysis) -> list[Node]:
    compounds = (node for node in analysis.nodes if node.parts)
    return sorted(in_order(compounds), key=depth)


def _possible_tops(analysis: Analysis) -> _Tops:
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
    """None if the demands leave some node without a parent, or give one to the root."""
    narrowed = dict(parents)
    for node, heads in demands:
        (lexical,) = tops[node]
        allowed = frozenset().union(*(tops[head] for head in heads)) - {lexical}
        narrowed[lexical] = narrowed.get(lexical, allowed) & allowed
        if lexical == ROOT or not narrowed[lexical]:
            return None
    return narrowed
