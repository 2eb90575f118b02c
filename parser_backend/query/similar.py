"""Writing the query that finds what is like a part of one annotation."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from parser_backend.graph import word_number
from parser_backend.problem import InputError
from parser_backend.query.dialects import dialect_of
from parser_backend.query.graph_batch import KIND, Arc, GraphBatch
from parser_backend.query.scanner import quote
from parser_backend.sentence import Sentence

MOST_NODES = 8


def similar(layer: str, text: str, sentence: Sentence, chosen: Collection[str]) -> str:
    """Write a pattern that finds what is like the chosen part of an annotation.

    `chosen` are ids of nodes or of words. With none, it is the top and what is just under it.

    >>> text = "(w / want-01 :ARG0 (c / cat))"
    >>> print(similar("amr", text, Sentence("Cats want"), ["var_c"]))
    pattern {
      A [concept=cat];
      * -[ARG0]-> A
    }
    """
    dialect = dialect_of(layer)
    value = dialect.layer.read(text, sentence).require()
    graph_batch = dialect.graph_batch([dialect.layer.write(value, sentence)], [sentence])
    arcs = graph_batch.arcs(bool)
    words = sorted(w for w in map(word_number, chosen) if w is not None and w < len(sentence.words))
    nodes = (_chosen(graph_batch, chosen, words) if chosen else _top(graph_batch, arcs))[
        :MOST_NODES
    ]
    if nodes:
        clauses = ";\n  ".join(_clauses(graph_batch, dialect.defining, nodes, arcs))
        return f"pattern {{\n  {clauses}\n}}"
    if not words:
        raise InputError("select some words, nodes or an edge to find more of")
    return '"{}"'.format(" ".join(sentence.words[words[0] : words[-1] + 1]))


def _chosen(graph_batch: GraphBatch, ids: Collection[str], words: Sequence[int]) -> list[int]:
    """Resolve ids to nodes. A word that is no node stands for the first node that has it."""
    nodes = [node for node, kind in enumerate(graph_batch.column(KIND)) if kind != "root"]
    named = [node for node in nodes if graph_batch.id(node) in ids]
    for word in words:
        if all(word not in graph_batch.words(node) for node in named):
            named += [node for node in nodes if word in graph_batch.words(node)][:1]
    return sorted(named)


def _top(graph_batch: GraphBatch, arcs: Sequence[Arc]) -> list[int]:
    kinds = graph_batch.column(KIND)
    tops = [arc[1] for arc in arcs if kinds[arc[0]] == "root"]
    top = [*tops, *(node for node, kind in enumerate(kinds) if kind != "root")][:1]
    return list(dict.fromkeys([*top, *(arc[1] for arc in arcs if arc[0] in top)]))


def _clauses(
    graph_batch: GraphBatch, defining: Sequence[str], nodes: Sequence[int], arcs: Sequence[Arc]
) -> Iterator[str]:
    """Write the pattern's clauses. Nodes match by category, and unconnected ones also by lemma."""
    names = dict(zip(nodes, "ABCDEFGH", strict=False))
    joining = [arc for arc in arcs if arc[0] in names and arc[1] in names]
    joined = {node for arc in joining for node in arc[:2]}
    for node, name in names.items():
        wanted = [("lemma",), defining] if node not in joined else [defining]
        tests = [test for features in wanted if (test := _first_test(graph_batch, node, features))]
        tests += ["kind=empty"] * (graph_batch.column(KIND)[node] == "empty")
        yield f"{name} [{', '.join(tests) or _first_test(graph_batch, node, ['label'])}]"
    for head, dependent, label, _ in joining:
        yield f"{names[head]} -[{_label(label)}]-> {names[dependent]}"
    if len(nodes) == 1:
        yield from [f"* -[{_label(arc[2])}]-> A" for arc in arcs if arc[1] in names][:1]
    for left, right in pairwise(nodes):
        one, other = graph_batch.words(left), graph_batch.words(right)
        if not joined >= {left, right} and one and other and one[-1] < other[0]:
            yield f"{names[left]} {'<' if one[-1] + 1 == other[0] else '<<'} {names[right]}"


def _first_test(graph_batch: GraphBatch, node: int, features: Sequence[str]) -> str:
    values = ((feature, graph_batch.column(feature)[node]) for feature in features)
    return next((f"{feature}={quote(value)}" for feature, value in values if value), "")


def _label(label: str) -> str:
    return label if label.replace(":", "").isalnum() else quote(label)
