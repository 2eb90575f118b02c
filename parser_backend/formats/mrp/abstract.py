"""AMR, MRP's flavour 2: nodes have no anchors, and constants are their properties."""

import re
from collections.abc import Iterator
from dataclasses import replace

from parser_backend.formats.mrp.graphs import Edge, Graph, Node
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.spelling import (
    MODES,
    SYMBOL,
    fresh_variable,
    is_number,
    quote,
    unquote,
)
from parser_backend.layers.amr.value import (
    MAX_DEPTH,
    MAX_SIZE,
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
)
from parser_backend.problem import InputError


def to_amr(graph: Graph) -> Amr:
    """Edges keep their direction, except where a node could not be reached otherwise."""
    if not graph.nodes:
        return Amr()
    if len(graph.tops) != 1:
        raise InputError(f"an AMR has one top, and this has {len(graph.tops)}")
    if len(graph.nodes) + len(graph.edges) > 2 * MAX_SIZE:
        raise InputError("this graph is too large for an AMR")
    return Amr((_Nesting(graph).instance(graph.tops[0]),))


def from_amr(value: Amr) -> Graph:
    ids = {variable: id for id, variable in enumerate(value.instances)}
    nodes, edges = [], []
    for variable, instance in value.instances.items():
        properties = []
        for branch in instance.branches:
            role, target = branch.role, branch.target
            if isinstance(target, Constant):
                properties.append((role[1:], unquote(target.text)))
            else:
                normal = roles.invert(role) if roles.is_inverse(role) or role == ":mod" else ""
                edges.append(Edge(ids[variable], ids[target.variable], role[1:], normal[1:]))
        nodes.append(Node(ids[variable], instance.concept, properties))
    return Graph([ids[tree.variable] for tree in value.trees], nodes, edges)


class _Nesting:
    def __init__(self, graph: Graph) -> None:
        self._nodes = {node.id: node for node in graph.nodes}
        self._edges = _reaching_all(graph)
        self._variables: dict[int, str] = {}

    def instance(self, id: int, depth: int = 1) -> Instance:
        if depth >= MAX_DEPTH:
            raise InputError("this graph is nested too deep for an AMR")
        node = self._nodes[id]
        variable = self._variables[id] = fresh_variable(node.label, self._variables.values())
        instance = Instance(variable, _symbol(node.label))
        return replace(instance, branches=tuple(self._branches(node, depth)))

    def _branches(self, node: Node, depth: int) -> Iterator[Branch]:
        for name, value in node.properties:
            yield Branch(f":{_symbol(name)}", Constant(_constant(value, node.label == "name")))
        for _, target, label, _ in (edge for edge in self._edges if edge.source == node.id):
            seen = self._variables.get(target)
            below = Reference(seen) if seen else self.instance(target, depth + 1)
            yield Branch(f":{_symbol(label)}", below)


def _reaching_all(graph: Graph) -> list[Edge]:
    """The edges, with as many turned round as it takes to lead from the top to every node."""
    edges, reached = list(graph.edges), set(graph.tops)
    while len(reached) < len(graph.nodes):
        if further := {edge.target for edge in edges if edge.source in reached} - reached:
            reached |= further
            continue
        inward = [n for n, e in enumerate(edges) if e.target in reached and e.source not in reached]
        if not inward:
            lost = next(node for node in graph.nodes if node.id not in reached)
            raise InputError(f"no edges join node {lost.id} to the top, as they must in an AMR")
        source, target, label, _ = edges[inward[0]]
        edges[inward[0]] = Edge(target, source, roles.invert(f":{label}")[1:])
    return edges


def _symbol(text: str) -> str:
    if not re.fullmatch(SYMBOL, text) or text.startswith("#"):
        raise InputError(f"`{text}` cannot be a concept or a role of an AMR")
    return text


def _constant(value: str, is_name: bool) -> str:
    """MRP drops the quotes, so they go back where AMR has them."""
    is_bare = value in ("-", "+", *MODES) or is_number(value)
    return value if is_bare and not is_name else quote(value)
