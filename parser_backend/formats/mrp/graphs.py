"""The parts of a record that all frameworks share, checked as they are read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from parser_backend.problem import InputError
from parser_backend.sentence import Json

T = TypeVar("T")

Record = dict[str, Any]
Anchor = tuple[int, int]

_KINDS = {int: "a whole number", str: "a string", list: "a list"}


class Node(NamedTuple):
    """`anchor` holds offsets in the input, from the first of its stretches to the last."""

    id: int
    label: str = ""
    properties: Sequence[tuple[str, str]] = ()
    anchor: Anchor | None = None


class Edge(NamedTuple):
    """`normal` is the label that an inverted edge has when it is turned round."""

    source: int
    target: int
    label: str
    normal: str = ""


class Graph(NamedTuple):
    tops: Sequence[int]
    nodes: Sequence[Node]
    edges: Sequence[Edge]


def take(record: object, key: str, kind: type[T], default: T | None = None) -> T:
    """Raises InputError if the value is of another kind, or is missing and has no default."""
    if not isinstance(record, Mapping):
        raise InputError(f"an object with `{key}` is due here, not `{str(record)[:40]}`")
    value = default if record.get(key) is None else record[key]
    if not isinstance(value, kind):
        raise InputError(f"`{key}` must be {_KINDS[kind]}")
    return value


def read_graph(record: Record) -> Graph:
    nodes = [_node(node) for node in take(record, "nodes", list, [])]
    edges = [
        Edge(take(edge, "source", int), take(edge, "target", int), take(edge, "label", str))
        for edge in take(record, "edges", list, [])
    ]
    tops, ids = take(record, "tops", list, []), {node.id for node in nodes}
    if len(ids) < len(nodes):
        raise InputError("two nodes have the same `id`")
    for id in (*tops, *(end for edge in edges for end in (edge.source, edge.target))):
        if not isinstance(id, int) or id not in ids:
            raise InputError(f"a top or an edge names the node `{id}`, which is not among `nodes`")
    return Graph(tops, nodes, edges)


def write_graph(graph: Graph) -> Record:
    edges = [{k: v for k, v in edge._asdict().items() if v != ""} for edge in graph.edges]
    return {"tops": graph.tops, "nodes": list(map(_node_record, graph.nodes)), "edges": edges}


def read_anchor(anchor: object) -> Anchor:
    return take(anchor, "from", int), take(anchor, "to", int)


def write_anchor(anchor: Anchor) -> Json:
    return {"from": anchor[0], "to": anchor[1]}


def _node(record: object) -> Node:
    id = take(record, "id", int)
    names, values = (take(record, key, list, []) for key in ("properties", "values"))
    if len(names) != len(values):
        raise InputError(f"node {id} should have as many `values` as `properties`")
    anchors = sorted(map(read_anchor, take(record, "anchors", list, [])))
    properties = list(zip(map(str, names), map(str, values), strict=True))
    anchor = (anchors[0][0], anchors[-1][1]) if anchors else None
    return Node(id, take(record, "label", str, ""), properties, anchor)


def _node_record(node: Node) -> Record:
    optional = {
        "label": node.label,
        "properties": [name for name, _ in node.properties],
        "values": [value for _, value in node.properties],
        "anchors": node.anchor and [write_anchor(node.anchor)],
    }
    return {"id": node.id} | {key: value for key, value in optional.items() if value}
