"""An AMR while it is being edited: a graph that can be changed in place, and laid out again."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.value import (
    MAX_DEPTH,
    MAX_SIZE,
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    Target,
    Words,
    fresh_variable,
    name_sites,
)
from parser_backend.problem import InputError


@dataclass(eq=False)
class DraftNode:
    """A concept, or a constant, which has no variable."""

    label: str
    variable: str = ""
    words: Words = ()
    arcs: list["DraftArc"] = field(default_factory=list)

    def child(self, role: str) -> "DraftNode | None":
        return next((arc.target for arc in self.arcs if arc.role == role), None)


@dataclass(eq=False)
class DraftArc:
    """A role that leads to a node.

    Unless it `declares` its target, it is a re-entrancy, and may have `mention_words`.
    """

    role: str
    target: DraftNode
    declares: bool = True
    role_words: Words = ()
    mention_words: Words = ()


def reach(starts: Iterable[DraftNode]) -> list[DraftNode]:
    """List the nodes reachable from `starts`, themselves included, depth first."""
    found: dict[DraftNode, None] = {}
    waiting = list(starts)[::-1]
    while waiting:
        if (node := waiting.pop()) not in found:
            found[node] = None
            waiting += [arc.target for arc in reversed(node.arcs)]
    return list(found)


class AmrDraft:
    """An AMR that can be changed in place.

    The first of `roots` is the top. What they do not reach is dropped when it settles.
    """

    def __init__(self, value: Amr) -> None:
        self.variables: dict[str, DraftNode] = {}
        self._constants: set[str] = set()
        vertices = self._vertices(value)
        self._named = {n.node: v for n, v in zip(name_sites(value), vertices, strict=True)}
        self.roots = [v for site, v in zip(value.sites, vertices, strict=True) if not site.head]

    def find(self, node: str) -> DraftNode:
        if node not in self._named:
            raise InputError(f"the graph has no node `{node}`")
        return self._named[node]

    def nodes(self) -> list[DraftNode]:
        return reach(self.roots)

    def arcs_to(self, target: DraftNode) -> list[tuple[DraftNode, DraftArc]]:
        return [(head, arc) for head in self.nodes() for arc in head.arcs if arc.target is target]

    def declaration(self, node: DraftNode) -> tuple[DraftNode, DraftArc] | None:
        """The head and the arc under which a node is written. A root has none."""
        return next(((head, arc) for head, arc in self.arcs_to(node) if arc.declares), None)

    def ancestry(self, node: DraftNode) -> list[tuple[DraftNode, DraftArc]]:
        """The declarations from a node up to its root."""
        above = {a.target: (head, a) for head in self.nodes() for a in head.arcs if a.declares}
        steps = []
        while node in above:
            steps.append(above[node])
            node = above[node][0]
        return steps

    def create(self, concept: str, variable: str = "") -> DraftNode:
        """Create an instance, named `variable` if that is free."""
        taken = self._constants | self.variables.keys()
        name = variable if variable and variable not in taken else fresh_variable(concept, taken)
        self.variables[name] = DraftNode(concept, name)
        return self.variables[name]

    def adopt(self, value: Amr) -> list[DraftNode]:
        """Copy another AMR in, renaming clashing variables, and return its unattached tops."""
        vertices = self._vertices(value)
        return [vertex for site, vertex in zip(value.sites, vertices, strict=True) if not site.head]

    def keep_only(self, kept: Collection[DraftNode]) -> None:
        """Drop the other instances, and reattach each kept node that loses its head."""
        for node in kept:
            node.arcs = [arc for arc in node.arcs if not arc.target.variable or arc.target in kept]
        declared = {arc.target for node in kept for arc in node.arcs if arc.declares}
        self.roots = []
        for orphan in (node for node in kept if node not in declared):
            self.reattach(orphan)

    def lift(self, node: DraftNode) -> None:
        """Make a node the root of its tree. Inverting the arcs above it keeps the meaning."""
        root = node
        for head, arc in self.ancestry(node):
            head.arcs.remove(arc)
            root.arcs.append(DraftArc(roles.invert(arc.role), head, role_words=arc.role_words))
            root = head
        self.roots[self.roots.index(root)] = node

    def merge(self, gone: DraftNode, kept: DraftNode) -> None:
        """Give `kept` all the edges of `gone`, whose words stay on the places that mentioned it.

        An edge between the two, or one that `kept` already has, is dropped. So is a second name.
        """
        is_above = any(node is gone for node, _ in self.ancestry(kept))
        declaration = self.declaration(kept)
        # `kept` moves to the place of `gone` if it has none of its own in the top's tree.
        moves = is_above or self._is_in_top_tree(gone) > self._is_in_top_tree(kept)
        if moves and declaration:
            declaration[1].declares = False
        incoming, nodes = self.arcs_to(gone), self.nodes()
        for _, arc in incoming:
            if arc.declares and not moves:
                arc.declares, arc.mention_words = False, gone.words
            arc.target = kept
        if moves or all(head is kept for head, _ in incoming):
            kept.words = tuple(sorted({*kept.words, *gone.words}))
        kept.arcs = [arc for arc in kept.arcs if arc.target is not kept]
        own = {arc.role for arc in kept.arcs}
        for arc in gone.arcs:
            if series := roles.numbering(arc.role):
                arc.role = roles.next_in_series(series[0], {each.role for each in kept.arcs})
            if arc.target is not kept and arc.role not in own & {":name", ":wiki"}:
                kept.arcs.append(arc)
        for node in nodes:
            node.arcs = _distinct(node.arcs)
        others = [root for root in self.roots if not (moves and root is kept)]
        self.roots = [
            kept if root is gone else root for root in others if moves or root is not gone
        ]
        # A loose tree that now mentions a node of the graph is joined to it by that edge.
        for root in self.roots[1:]:
            self.roots.remove(root)
            self.reattach(root)

    def _is_in_top_tree(self, node: DraftNode) -> bool:
        above = self.ancestry(node)
        return (above[-1][0] if above else node) is self.roots[0]

    def reattach(self, orphan: DraftNode) -> None:
        """Attach a node by any edge that still joins its subtree to the rest, or leave it loose."""
        placed = set(self.nodes())
        if orphan in placed:
            return
        self.roots.append(orphan)
        below = [orphan]
        for node in below:
            for arc in node.arcs:
                if arc.target in placed:
                    self.lift(node)
                    self.roots.remove(node)
                    node.arcs.remove(arc)
                    arc.target.arcs.append(
                        DraftArc(roles.invert(arc.role), node, True, arc.role_words)
                    )
                    return
            below += [arc.target for arc in node.arcs if arc.declares]

    def settle(self) -> Amr:
        """Build the AMR, declaring each node where it was, or else at its first mention."""
        while stray := self._stray_mention():
            for _, arc in self.arcs_to(stray.target):
                arc.declares = arc is stray
            stray.target.words += tuple(set(stray.mention_words) - set(stray.target.words))
        value = Amr(tuple(_instance(root, 1) for root in self.roots))
        if len(value.sites) > MAX_SIZE:
            raise InputError(f"a graph can have at most {MAX_SIZE:,} parts")
        return value

    def _stray_mention(self) -> DraftArc | None:
        """The first re-entrancy whose target is no longer declared under any root."""
        declared, mentions = set(self.roots), []
        waiting = [arc for root in self.roots for arc in root.arcs][::-1]
        while waiting:
            if (arc := waiting.pop()).declares:
                declared.add(arc.target)
                waiting += reversed(arc.target.arcs)
            else:
                mentions.append(arc)
        return next((arc for arc in mentions if arc.target not in declared), None)

    def _vertices(self, value: Amr) -> list[DraftNode]:
        """Create the node for each site, and the arcs between them."""
        self._constants |= {s.target.text for s in value.sites if isinstance(s.target, Constant)}
        made = {name: self.create(node.concept, name) for name, node in value.instances.items()}
        vertices = []
        for _, target, head, role, role_words in value.sites:
            vertex = (
                DraftNode(target.text) if isinstance(target, Constant) else made[target.variable]
            )
            arc = DraftArc(role, vertex, not isinstance(target, Reference), role_words)
            if arc.declares:
                vertex.words = target.words
            else:
                arc.mention_words = target.words
            if head:
                made[head.variable].arcs.append(arc)
            vertices.append(vertex)
        return vertices


def _distinct(arcs: list[DraftArc]) -> list[DraftArc]:
    """Keep one of each set of equal arcs: the one that declares its target, if any does."""
    best: dict[tuple[str, DraftNode | str], DraftArc] = {}
    for arc in sorted(arcs, key=lambda arc: not arc.declares):
        best.setdefault((arc.role, arc.target if arc.target.variable else arc.target.label), arc)
    return [arc for arc in arcs if arc in best.values()]


def _instance(node: DraftNode, depth: int) -> Instance:
    if depth > MAX_DEPTH:
        raise InputError(f"brackets can nest at most {MAX_DEPTH} deep")
    branches = (Branch(arc.role, _target(arc, depth), arc.role_words) for arc in node.arcs)
    return Instance(node.variable, node.label, tuple(branches), node.words)


def _target(arc: DraftArc, depth: int) -> Target:
    if not arc.target.variable:
        return Constant(arc.target.label, arc.target.words)
    if not arc.declares:
        return Reference(arc.target.variable, arc.mention_words)
    return _instance(arc.target, depth + 1)
