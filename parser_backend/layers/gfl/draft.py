"""A mutable GFL analysis, on which edits are made."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cache

from parser_backend.layers.gfl.constraints import Budget, TooComplexError, some_tree
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    in_order,
    words_of,
)


class GflDraft:
    """An analysis that can be changed in place.

    `images` says what became of each original node, so that typed text can follow.

    A change to a node changes the identity of all that hold it. So hold on to the nodes that you
    started with: every method takes those, and `now` gives their present form.
    """

    def __init__(self, analysis: GflAnalysis) -> None:
        self.start = self.analysis = analysis
        self.images: dict[Node, Node | None] = {node: node for node in analysis.nodes}

    def now(self, node: Node) -> Node:
        return self.images.get(node) or node

    def add(self, *nodes: Node, arcs: Iterable[GflArc] = ()) -> None:
        old = self.analysis
        self.analysis = GflAnalysis.of([*old.nodes, *nodes], [*old.arcs, *arcs], old.links)

    def remove_arcs(self, arcs: Iterable[GflArc]) -> None:
        old = self.analysis
        self.analysis = GflAnalysis(old.nodes, old.arcs.difference(arcs), old.links)

    def toggle_link(self, first: Node, second: Node) -> None:
        old = self.analysis
        self.analysis = GflAnalysis.of(
            old.nodes, old.arcs, old.links ^ {frozenset({first, second})}
        )

    def substitute(self, changes: Mapping[Node, Node | None]) -> None:
        """Replace present nodes wherever they occur. None removes a node and its arcs."""

        @cache
        def image(node: Node) -> Node | None:
            changed = changes.get(node, node)
            if changed is None or isinstance(changed, Lexical):
                return changed
            return rebuilt(changed, {part: image(part) for part in changed.parts})

        old = self.analysis
        arcs = ((image(head), image(dependent)) for head, dependent in old.arcs)
        links = (frozenset(filter(None, map(image, link))) for link in old.links)
        self.analysis = GflAnalysis.of(
            filter(None, map(image, old.nodes)),
            (GflArc(head, dep) for head, dep in arcs if head and dep and dep not in (head, ROOT)),
            (link for link in links if len(link - {ROOT}) == 2),
        )
        self.images = {start: node and image(node) for start, node in self.images.items()}

    def holders(self, node: Node) -> list[Node]:
        """The fudge expressions and coordinations that a node is directly part of."""
        node = self.now(node)
        return in_order(whole for whole in self.analysis.nodes if node in whole.parts)

    def arcs_to(self, node: Node) -> list[GflArc]:
        return [arc for arc in self.analysis.arcs if arc.dependent == self.now(node)]

    def led_by(self, node: Node) -> Node:
        """Return the largest node that this one heads, as first coordinator or as marked top."""
        node = self.now(node)
        whole = next((whole for whole in self.holders(node) if _leads(node, whole)), None)
        return self.led_by(whole) if whole else node

    def below(self, node: Node) -> set[Node]:
        """Return a node's descendants and parts, at any depth."""
        children: dict[Node, list[Node]] = {}
        for head, dependent in self.analysis.arcs:
            children.setdefault(head, []).append(dependent)
        found: set[Node] = set()
        waiting = [self.now(node)]
        while waiting:
            parent = waiting.pop()
            fresh = {*parent.parts, *children.get(parent, ())} - found - {ROOT}
            found |= fresh
            waiting += fresh
        return found

    def highest(self, nodes: Sequence[Node]) -> Node:
        """Pick the node that is under none of the others, preferring one with a head."""
        lower = set().union(*(self.below(self.led_by(n)) - {self.now(n)} for n in nodes))
        return min(
            nodes, key=lambda n: (self.now(n) in lower, not (self.arcs_to(n) or self.holders(n)))
        )

    def release(self, node: Node, *, from_fudges: bool = True) -> None:
        """Detach a node from its head, and from the compound nodes that hold it."""
        self.remove_arcs(self.arcs_to(node))
        wholes = (w for w in self.holders(node) if from_fudges or not isinstance(w, Fudge))
        self.substitute({whole: rebuilt(whole, {self.now(node): None}) for whole in wholes})

    def hand_over(self, node: Node, heir: Node) -> None:
        """Give a node's head and its place to another. Its dependents stay."""
        arcs, node, heir = self.arcs_to(node), self.now(node), self.now(heir)
        wholes = set(self.holders(node)) - GflAnalysis.of([heir]).nodes
        self.remove_arcs(arcs)
        self.add(heir, arcs=(GflArc(head, heir) for head, _ in arcs if head != heir))
        self.substitute({whole: rebuilt(whole, {node: heir}) for whole in wholes})

    def merge(self, nodes: Sequence[Lexical]) -> None:
        """Make one multiword of lexical nodes, in the place of the highest."""
        merged = Lexical(tuple(sorted({n for node in nodes for n in words_of(node)})))
        highest = self.highest(nodes)
        attempt = self
        for thorough in (False, True):
            attempt = copy(self)
            for node in (node for node in nodes if node != highest):
                whole = node if thorough else attempt.led_by(node)
                attempt.release(whole, from_fudges=thorough)
            attempt.substitute(dict.fromkeys(nodes, merged))
            attempt.add(merged)
            if attempt.is_possible():
                break
        self.adopt(attempt)

    def strike(self, words: Iterable[int]) -> None:
        """Remove words from the analysis. A multiword keeps its other words."""
        struck = set(words)
        kept = {n: tuple(w for w in n.words if w not in struck) for n in self.analysis.lexicals}
        self.substitute({node: Lexical(rest) if rest else None for node, rest in kept.items()})

    def adopt(self, other: "GflDraft") -> None:
        self.analysis, self.images = other.analysis, other.images

    def is_possible(self) -> bool:
        """Whether some tree may fit: false only if it is certain that none does."""
        try:
            return some_tree(self.analysis, Budget()) is not None
        except TooComplexError:
            return True


def rebuilt(whole: Node, changes: Mapping[Node, Node | None]) -> Node | None:
    """Copy a node with some parts replaced or removed. If too few are left, return what is left."""

    def changed(parts: Iterable[Node | None]) -> frozenset[Node]:
        return frozenset(filter(None, (changes.get(part, part) for part in parts if part)))

    if isinstance(whole, Coordination):
        coordinators = changed(whole.coordinators)
        conjuncts = changed(whole.conjuncts) - coordinators
        if conjuncts and (coordinators or len(conjuncts) > 1 or len(whole.parts) == 1):
            return Coordination(conjuncts, coordinators)
        return next(iter(in_order(conjuncts | coordinators)), None)
    members = changed(whole.parts)
    if isinstance(whole, Fudge) and len(members) > 1:
        return Fudge(members, ROOT if ROOT in members else next(iter(changed([whole.top])), None))
    return next(iter(members), None)


def _leads(part: Node, whole: Node) -> bool:
    if isinstance(whole, Coordination):
        return bool(whole.coordinators) and part == whole.head
    return isinstance(whole, Fudge) and part == whole.top != ROOT
