"""The JSON graphs of the CoNLL 2019 and 2020 tasks on meaning representation parsing."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from parser_backend.formats.base import Format, Output
from parser_backend.formats.json_records import items_of, read_records, unwrapped
from parser_backend.formats.metadata import PREDICTED_BY, original_field, originals_of
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.value import (
    MAX_DEPTH,
    MAX_SIZE,
    MODES,
    SYMBOL,
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    fresh_variable,
    is_number,
    quote,
    unquote,
)
from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Json, Sentence, Token

# The parts of a record that all frameworks share, checked as they are read.


T = TypeVar("T")

Record = dict[str, Any]
Anchor = tuple[int, int]

_KINDS = {int: "a whole number", str: "a string", list: "a list"}


class MrpNode(NamedTuple):
    """A node of an MRP graph.

    `anchor` holds offsets in the input, from the first of its stretches to the last.
    """

    id: int
    label: str = ""
    properties: Sequence[tuple[str, str]] = ()
    anchor: Anchor | None = None


class MrpEdge(NamedTuple):
    """An edge of an MRP graph.

    `normal` is the label that an inverted edge has when it is turned round.
    """

    source: int
    target: int
    label: str
    normal: str = ""


class MrpGraph(NamedTuple):
    tops: Sequence[int]
    nodes: Sequence[MrpNode]
    edges: Sequence[MrpEdge]


def _take(record: object, key: str, kind: type[T], default: T | None = None) -> T:
    """A record's value under a key.

    Raises InputError if the value is of another kind, or is missing and has no default.
    """
    if not isinstance(record, Mapping):
        raise InputError(f"an object with `{key}` is due here, not `{str(record)[:40]}`")
    value = default if record.get(key) is None else record[key]
    if not isinstance(value, kind):
        raise InputError(f"`{key}` must be {_KINDS[kind]}")
    return value


def _read_graph(record: Record) -> MrpGraph:
    nodes = [_node(node) for node in _take(record, "nodes", list, [])]
    edges = [
        MrpEdge(_take(edge, "source", int), _take(edge, "target", int), _take(edge, "label", str))
        for edge in _take(record, "edges", list, [])
    ]
    tops, ids = _take(record, "tops", list, []), {node.id for node in nodes}
    if len(ids) < len(nodes):
        raise InputError("two nodes have the same `id`")
    for id in (*tops, *(end for edge in edges for end in (edge.source, edge.target))):
        if not isinstance(id, int) or id not in ids:
            raise InputError(f"a top or an edge names the node `{id}`, which is not among `nodes`")
    return MrpGraph(tops, nodes, edges)


def _write_graph(graph: MrpGraph) -> Record:
    edges = [{k: v for k, v in edge._asdict().items() if v != ""} for edge in graph.edges]
    return {"tops": graph.tops, "nodes": list(map(_node_record, graph.nodes)), "edges": edges}


def _read_anchor(anchor: object) -> Anchor:
    return _take(anchor, "from", int), _take(anchor, "to", int)


def _write_anchor(anchor: Anchor) -> Json:
    return {"from": anchor[0], "to": anchor[1]}


def _node(record: object) -> MrpNode:
    id = _take(record, "id", int)
    names, values = (_take(record, key, list, []) for key in ("properties", "values"))
    if len(names) != len(values):
        raise InputError(f"node {id} should have as many `values` as `properties`")
    anchors = sorted(map(_read_anchor, _take(record, "anchors", list, [])))
    properties = list(zip(map(str, names), map(str, values), strict=True))
    anchor = (anchors[0][0], anchors[-1][1]) if anchors else None
    return MrpNode(id, _take(record, "label", str, ""), properties, anchor)


def _node_record(node: MrpNode) -> Record:
    optional = {
        "label": node.label,
        "properties": [name for name, _ in node.properties],
        "values": [value for _, value in node.properties],
        "anchors": node.anchor and [_write_anchor(node.anchor)],
    }
    return {"id": node.id} | {key: value for key, value in optional.items() if value}


# AMR, MRP's flavour 2: nodes have no anchors, and constants are their properties.


def _to_amr(graph: MrpGraph) -> Amr:
    """Convert an MRP graph to an AMR.

    Edges keep their direction, except where a node could not be reached otherwise.
    """
    if not graph.nodes:
        return Amr()
    if len(graph.tops) != 1:
        raise InputError(f"an AMR has one top, and this has {len(graph.tops)}")
    if len(graph.nodes) + len(graph.edges) > 2 * MAX_SIZE:
        raise InputError("this graph is too large for an AMR")
    return Amr((_Nesting(graph).instance(graph.tops[0]),))


def _from_amr(value: Amr) -> MrpGraph:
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
                edges.append(MrpEdge(ids[variable], ids[target.variable], role[1:], normal[1:]))
        nodes.append(MrpNode(ids[variable], instance.concept, properties))
    return MrpGraph([ids[tree.variable] for tree in value.trees], nodes, edges)


class _Nesting:
    def __init__(self, graph: MrpGraph) -> None:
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

    def _branches(self, node: MrpNode, depth: int) -> Iterator[Branch]:
        for name, value in node.properties:
            yield Branch(f":{_symbol(name)}", Constant(_constant(value, node.label == "name")))
        for _, target, label, _ in (edge for edge in self._edges if edge.source == node.id):
            seen = self._variables.get(target)
            below = Reference(seen) if seen else self.instance(target, depth + 1)
            yield Branch(f":{_symbol(label)}", below)


def _reaching_all(graph: MrpGraph) -> list[MrpEdge]:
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
        edges[inward[0]] = MrpEdge(target, source, roles.invert(f":{label}")[1:])
    return edges


def _symbol(text: str) -> str:
    if not re.fullmatch(SYMBOL, text) or text.startswith("#"):
        raise InputError(f"`{text}` cannot be a concept or a role of an AMR")
    return text


def _constant(value: str, is_name: bool) -> str:
    """An MRP property's value as an AMR constant.

    MRP drops the quotes, so they go back where AMR has them.
    """
    is_bare = value in ("-", "+", *MODES) or is_number(value)
    return value if is_bare and not is_name else quote(value)


# Semantic dependencies, MRP's flavour 0: each node is a token, labelled with its lemma.


PROPERTIES = ("pos", "frame")
"""A node's tag and its sense, in any case, as for mtool."""

_UNANCHORED_TOKEN = re.compile(r"['’]?\w+(?:[-'’.]\w+)*|(\S)\1*")


def _tokens_around(text: str, anchors: Iterable[Anchor]) -> tuple[Token, ...]:
    """A token for each anchor. Singletons have no nodes, so the text between is cut by rule.

    >>> [token.form for token in _tokens_around("Gulls, of course.", [(0, 5)])]
    ['Gulls', ',', 'of', 'course', '.']
    """
    spans, done = list[Anchor](), 0
    for start, end in sorted(anchors):
        if not (0 <= start < end <= len(text) and text[start:end].strip()):
            raise InputError(f"the anchor from {start} to {end} is on no word of the input")
        if text[start].isspace() or text[end - 1].isspace():
            advice = "anchors count code points, so the input must not be changed or normalised"
            raise InputError(f"the anchor `{text[start:end]}` has a space at its edge: {advice}")
        if start < done:
            raise InputError(f"two nodes are anchored to `{text[start : min(end, done)]}`")
        spans += [*(m.span() for m in _UNANCHORED_TOKEN.finditer(text, done, start)), (start, end)]
        done = end
    spans += (match.span() for match in _UNANCHORED_TOKEN.finditer(text, done))
    return tuple(Token(text[start:end], start, end) for start, end in spans)


def _to_dependencies(graph: MrpGraph, sentence: Sentence) -> Dependencies:
    places = {(token.start, token.end): word for word, token in enumerate(sentence.tokens)}
    words, entries = {}, [WordEntry()] * len(places)
    for node in graph.nodes:
        if node.anchor is None or node.anchor not in places:
            raise InputError(f"node {node.id} needs the `anchors` of a token")
        said, word = {k.lower(): v for k, v in node.properties}, places[node.anchor]
        words[node.id] = word
        pos, sense = (said.get(name, "") for name in PROPERTIES)
        entries[word] = WordEntry(node.label, pos, sense, node.id in graph.tops)
    arcs = {SemdepArc(words[edge.source], words[edge.target], edge.label) for edge in graph.edges}
    if len({arc.ends for arc in arcs if arc.head != arc.dependent and arc.label}) < len(arcs):
        raise InputError("an edge needs a label and two words, and no other edge may join the same")
    return Dependencies(tuple(entries), frozenset(arcs))


def _from_dependencies(value: Dependencies, sentence: Sentence, output: Output) -> MrpGraph:
    """Convert semantic dependencies to an MRP graph. Each token must be one word."""
    output.left_out.update("`unattached` marks" for entry in value.entries if entry.unattached)
    nodes = []
    for word, (entry, token) in enumerate(zip(value.entries, sentence.tokens, strict=True)):
        if word in value.attached or entry.sense:
            properties = [p for p in zip(PROPERTIES, (entry.pos, entry.sense), strict=True) if p[1]]
            nodes.append(MrpNode(word, entry.lemma, properties, (token.start, token.end)))
        elif entry.lemma or entry.pos:
            output.left_out["lemmas and tags of unattached words"] += 1
    return MrpGraph(value.tops, nodes, [MrpEdge(*arc) for arc in sorted(value.arcs)])


def _word_by_word(sentence: Sentence) -> Sentence:
    """A token for each word. If the text does not spell the words, they become the text."""
    placed = Sentence.from_forms(sentence.words, sentence.text)
    spelled = "".join(placed.text[token.start : token.end] for token in placed.tokens)
    is_exact = spelled == "".join(placed.words) and _squeezed(spelled) == _squeezed(placed.text)
    return placed if is_exact else Sentence.from_forms(sentence.words)


def _squeezed(text: str) -> str:
    return "".join(text.split())


# Read MRP graphs, one on each line.


NAME = "mrp"
TOKENS = "tokens"
"""Our own key, for tokens that the anchors alone would not give back."""

_KEYS = [re.compile(rf'"{key}"\s*:') for key in ("framework", "input", "(flavor|nodes)")]


def _sniff(opening: list[str]) -> float:
    text = "\n".join(map(unwrapped, opening))
    return 0.97 if text.lstrip()[:1] in "[{" and all(key.search(text) for key in _KEYS) else 0.0


def _read(source: Source) -> Iterator[Item | Problem]:
    return items_of(read_records(source), _item_of)


def _item_of(record: Record) -> Item:
    """Read one MRP record. Raises InputError."""
    text, framework = _take(record, "input", str), _take(record, "framework", str, "")
    if not text.strip():
        raise InputError("this graph's `input` is empty")
    id = None if record.get("id") is None else str(record["id"])
    kept = {key: value for key, value in record.items() if key != PREDICTED_BY}
    original = original_field(NAME, framework, json.dumps(kept, ensure_ascii=False))
    sentence, graph = Sentence(text, (), id, (original,), NAME), _read_graph(record)
    if framework == "amr":
        annotation = Annotation("amr", _to_amr(graph))
    elif record.get("flavor") == 0 or framework in ("dm", "pas", "psd"):
        anchors = [_read_anchor(token) for token in _take(record, TOKENS, list, [])]
        anchors = anchors or [node.anchor for node in graph.nodes if node.anchor]
        sentence = replace(sentence, tokens=_tokens_around(text, anchors))
        annotation = Annotation("semdep", _to_dependencies(graph, sentence))
    else:
        advice = "only AMR and graphs of flavour 0, such as DM and PSD, have a layer"
        raise InputError(f"the framework `{framework}` cannot be read: {advice}")
    model = _take(record, PREDICTED_BY, str, "") or None
    annotation = replace(annotation, author=model, predicted=bool(model))
    return Item(sentence, (annotation,) if "nodes" in record else ())


# Write MRP graphs: a line for each sentence and layer.


LAYERS = ("semdep", "amr")

_HEADINGS = {
    "semdep": {"flavor": 0, "framework": "dm", "version": 1.0},
    "amr": {"flavor": 2, "framework": "amr", "version": 1.0},
}


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        sentence = item.sentence
        originals = [json.loads(record) for record in originals_of(sentence, NAME, output)]
        annotations = [a for a in output.choose_each(item, LAYERS) if a and _fits(a, output)]
        if not annotations:
            output.omit_sentence("without a graph")
        for annotation in annotations:
            record = _record(annotation, sentence, originals, output)
            if "id" not in record and (sentence.origin != NAME or output.add_ids):
                record = {"id": str(number)} | record
            if annotation.predicted:
                record = record | {PREDICTED_BY: annotation.author or "a model"}
            yield json.dumps(record, ensure_ascii=False) + "\n"


def _fits(annotation: Annotation, output: Output) -> bool:
    """Whether MRP can hold the annotation. An AMR with several tops is counted as left out."""
    if is_disconnected := isinstance(annotation.value, Amr) and len(annotation.value.trees) > 1:
        output.omit(annotation, "that are disconnected")
    return not is_disconnected


def unread(record: str) -> Iterator[str]:
    return _unread(json.loads(record))


def _unread(record: Record) -> Iterator[str]:
    if record.get("framework") != "amr":
        names = (name for node in _read_graph(record).nodes for name, _ in node.properties)
        yield from (f"node properties `{name}`" for name in names if name.lower() not in PROPERTIES)
    yield from ("edge attributes" for edge in record.get("edges") or () if edge.get("values"))


def _record(
    annotation: Annotation, sentence: Sentence, originals: Iterable[Record], output: Output
) -> Record:
    """The record that came in, for as long as it says the same. Its other keys stay anyway."""
    record: Record = ({"id": sentence.id} if sentence.id else {}) | _HEADINGS[annotation.layer]
    for original in originals:
        old = _item_of(original)
        if was := old.annotation(annotation.layer):
            has_same_words = not old.sentence.tokens or old.sentence.words == sentence.words
            is_same = was.value == annotation.value and old.sentence.text == sentence.text
            if is_same and has_same_words and old.sentence.id == sentence.id:
                return original
            record = {key: value for key, value in original.items() if key != TOKENS}
            record |= {"id": sentence.id} if sentence.id else {}
            output.left_out.update(_unread(original))
    record.setdefault("time", output.date.isoformat())  # mtool skips a graph that has none.
    if isinstance(annotation.value, Amr):
        output.left_out.update(["AMR alignments"] * annotation.value.is_aligned)
        return record | {"input": sentence.text} | _write_graph(_from_amr(annotation.value))
    spelled = _word_by_word(sentence)
    output.left_out.update(
        ["texts that their words do not spell"] * (spelled.text != sentence.text)
    )
    return record | _dependencies(annotation.value, spelled, output)


def _dependencies(value: Dependencies, sentence: Sentence, output: Output) -> Record:
    graph = _from_dependencies(value, sentence, output)
    record = {"input": sentence.text} | _write_graph(graph)
    anchors = (node.anchor for node in graph.nodes if node.anchor)
    if _tokens_around(sentence.text, anchors) != sentence.tokens:
        record[TOKENS] = [_write_anchor((token.start, token.end)) for token in sentence.tokens]
    return record


FORMAT = Format(
    NAME,
    "MRP graphs",
    ".mrp",
    LAYERS,
    _sniff,
    _read,
    _write,
    lacks=["multiword tokens"],
    unread=unread,
)
