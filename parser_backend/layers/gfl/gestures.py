"""What each gesture in the picture does to an analysis."""

from collections.abc import Sequence
from copy import copy

from parser_backend.layers.gfl.draft import Draft, rebuilt
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
    Lexical,
    Node,
    in_order,
    word,
    words_of,
)
from parser_backend.problem import InputError


def attach(draft: Draft, dependent: Node, head: Node) -> None:
    """Replace a node's head. A new head that lay under the node takes the node's old place."""
    if dependent == ROOT:
        raise InputError("the root cannot depend on anything")
    if head == dependent:
        raise InputError("a node cannot be its own head: choose another")
    if _holds(dependent, head):
        raise InputError("a node cannot depend on one of its own parts")
    if not _holds(draft.led_by(dependent), head):
        dependent = draft.led_by(dependent)
    attempt = draft
    # A fudge expression keeps its member if it can.
    for from_fudges in (False, True):
        attempt = copy(draft)
        if head in attempt.below(dependent):
            lower = attempt.led_by(head)
            lower = head if _holds(lower, dependent) else lower
            attempt.release(lower, from_fudges=from_fudges)
            attempt.hand_over(dependent, lower)
        attempt.release(dependent, from_fudges=from_fudges)
        attempt.add(arcs=[Arc(attempt.now(head), attempt.now(dependent))])
        if attempt.is_possible():
            break
    draft.adopt(attempt)


def detach(draft: Draft, node: Node) -> None:
    """Remove the arc above a node, or else take the node out of what holds it."""
    if arcs := draft.arcs_to(node) or draft.arcs_to(draft.led_by(node)):
        draft.remove_arcs(arcs)
    elif draft.holders(node):
        draft.release(node)
    else:
        raise InputError("this node has no head to remove")


def toggle_root(draft: Draft, node: Node) -> None:
    arcs = {Arc(ROOT, draft.now(node)), Arc(ROOT, draft.led_by(node))} & draft.analysis.arcs
    if arcs:
        draft.remove_arcs(arcs)
    else:
        attach(draft, draft.now(node), ROOT)


def toggle_multiword(draft: Draft, nodes: Sequence[Node]) -> None:
    """A dissolved multiword leaves its arcs to its first word."""
    lexicals = [node for node in nodes if isinstance(node, Lexical) and node != ROOT]
    if len(lexicals) < len(nodes):
        raise InputError("a multiword holds only words")
    if len(lexicals) > 1:
        draft.merge(lexicals)
    elif len(lexicals[0].words) > 1:
        draft.substitute({lexicals[0]: word(lexicals[0].words[0])})
        draft.add(*map(word, lexicals[0].words))
    else:
        raise InputError("choose two or more words to make a multiword")


def toggle_fudge(draft: Draft, nodes: Sequence[Node]) -> None:
    """A new fudge expression unsays the arcs above its members, and takes the highest's place."""
    fudges = (node for node in in_order(draft.analysis.nodes) if isinstance(node, Fudge))
    if fudge := next((f for f in fudges if set(nodes) in ({f}, f.members)), None):
        for whole in draft.holders(fudge):
            if isinstance(whole, Fudge) and fudge.top is None:
                top = None if whole.top == fudge else whole.top
                draft.substitute({whole: Fudge(whole.members - {fudge} | fudge.members, top)})
        draft.substitute({fudge: fudge.top})
    elif len(nodes) > 1:
        _group(draft, Fudge(frozenset(nodes), ROOT if ROOT in nodes else None))
    else:
        raise InputError("choose two or more nodes to make a fudge expression")


def toggle_top(draft: Draft, nodes: Sequence[Node]) -> None:
    """Mark a member as the top of its smallest fudge expression, or of one given after it."""
    member, *given = nodes
    fudges = [w for w in draft.holders(member) if isinstance(w, Fudge) and given in ([], [w])]
    if not fudges:
        raise InputError("only a member of a fudge expression can be its top")
    fudge = min(fudges, key=lambda fudge: len(words_of(fudge)))
    if fudge.top == ROOT:
        raise InputError("the root is always the top of a fudge expression that holds it")
    draft.substitute({fudge: Fudge(fudge.members, None if fudge.top == member else member)})


def toggle_coordination(draft: Draft, nodes: Sequence[Node], coordinators: Sequence[Node]) -> None:
    """A dissolved coordination leaves its arcs to its first conjunct."""
    conjuncts = frozenset(nodes).difference(coordinators)
    if isinstance(only := nodes[0], Coordination) and len(nodes) == 1 and not coordinators:
        draft.substitute({only: in_order(only.conjuncts)[0]})
    elif ROOT in (*nodes, *coordinators):
        raise InputError("the root cannot be part of a coordination")
    elif not conjuncts or len(conjuncts) + len(coordinators) < 2:
        raise InputError("choose the conjuncts and their coordinator to make a coordination")
    else:
        _group(draft, Coordination(conjuncts, frozenset(coordinators)))


def toggle_anaphora(draft: Draft, first: Node, second: Node) -> None:
    if first == second or ROOT in (first, second):
        raise InputError("anaphora links two different nodes, and never the root")
    draft.toggle_link(first, second)


def remove_edge(draft: Draft, head: Node, dependent: Node, kind: str) -> None:
    """Without a `kind`, remove whichever edge there is."""
    if kind in ("", "arc") and Arc(head, dependent) in draft.analysis.arcs:
        draft.remove_arcs([Arc(head, dependent)])
    elif kind not in ("arc", "link") and dependent in head.parts:
        draft.substitute({head: rebuilt(head, {dependent: None})})
    elif kind in ("", "link") and frozenset({head, dependent}) in draft.analysis.links:
        draft.toggle_link(head, dependent)
    else:
        raise InputError("there is no such edge between these nodes")


def _group(draft: Draft, whole: Node) -> None:
    """Add a node that holds others, in the place of the highest of them."""
    parts = in_order(whole.parts - {ROOT})
    if whole in draft.analysis.nodes:
        return
    if any(_holds(outer, inner) for outer in parts for inner in parts if outer != inner):
        raise InputError("one of the chosen nodes is already part of another")
    highest = None if ROOT in whole.parts else draft.highest(parts)
    for part in parts:
        if part != highest:
            draft.release(part)
    if highest:
        draft.hand_over(highest, whole)
    draft.add(whole)


def _holds(whole: Node, node: Node) -> bool:
    return node in Analysis.of([whole]).nodes
