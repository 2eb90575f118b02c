"""Searching and rewriting AMR by its meaning.

`:ARG0-of` is an `ARG0` the other way round, and a string has no quotes.
"""

from dataclasses import replace
from typing import Any, cast

from parser_backend.graph import Edge, EdgeKind, Graph, Node
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.formatting import keep_layout
from parser_backend.layers.amr.value import CONCEPT, unquote
from parser_backend.query.dialects.base import Dialect, MatchedEdge, Reviser
from parser_backend.query.syntax import LABEL, Test
from parser_backend.sentence import Sentence

_INVERSE = "inverse"
_NAMING = (LABEL, CONCEPT, "value")


class AmrReviser(Reviser):
    def edit(self, action: str, *nodes: str, key: str = "", value: str = "") -> None:
        """Apply an edit, but keep a one-line graph on one line."""
        before = self.text
        super().edit(action, *nodes, key=key, value=value)
        after = self.layer.read(self.text, self.sentence).require()
        self.text = keep_layout(before, after) or self.text

    def set(self, node: str, feature: str, value: str) -> None:
        super().set(node, CONCEPT if feature in _NAMING else feature, value)

    def add(self, tie: MatchedEdge) -> None:
        self.edit("share", tie.dependent, tie.head, value=tie.label)

    def remove(self, tie: MatchedEdge) -> None:
        head, dependent, role = _written(tie)
        self.edit("remove-edge", head, dependent, value=role)

    def replace(self, old: MatchedEdge, new: MatchedEdge) -> None:
        if old.head == new.head:
            head, dependent, role = _written(old)
            relabelled = _written(old._replace(label=new.label))[2]
            self.edit("relabel", head, dependent, key=role, value=relabelled)
        elif old.kind == "arc":
            self.edit("attach", new.dependent, new.head, value=new.label)
        else:
            self.add(new)
            self.remove(old)


class AmrDialect(Dialect):
    reviser = AmrReviser
    defining = (CONCEPT,)

    def graph(self, value: Any, sentence: Sentence) -> Graph:
        written = super().graph(value, sentence)
        return Graph(tuple(map(_unquoted, written.nodes)), tuple(map(_upright, written.edges)))

    def oriented(self, tests: tuple[Test, ...]) -> tuple[tuple[Test, ...], bool]:
        if len(tests) != 1 or tests[0].feature != LABEL:
            return tests, False
        written = [f":{value.removeprefix(':')}" for value in tests[0].values]
        reverse = bool(tests[0].literals) and all(map(roles.is_inverse, written))
        values = frozenset((roles.base_of(role) if reverse else role)[1:] for role in written)
        return (tests[0]._replace(values=values),), reverse

    def spelled(self, test: Test, *, of_edge: bool) -> frozenset[str]:
        plain = not any(set(value) & set('"\\') or value == "root" for value in test.literals)
        return test.literals if plain and test.feature in _NAMING else frozenset()


def _unquoted(node: Node) -> Node:
    if node.kind != "constant":
        return node
    value = unquote(node.label)
    return replace(node, label=value, features={CONCEPT: value, "value": value})


def _upright(edge: Edge) -> Edge:
    if not roles.is_inverse(edge.label):
        return edge._replace(label=edge.label[1:])
    label, kind = roles.base_of(edge.label)[1:], cast("EdgeKind", _INVERSE)
    return edge._replace(head=edge.dependent, dependent=edge.head, label=label, kind=kind)


def _written(tie: MatchedEdge) -> tuple[str, str, str]:
    role = f":{tie.label.removeprefix(':')}"
    if tie.kind == _INVERSE:
        return tie.dependent, tie.head, f"{role}-of"
    return tie.head, tie.dependent, role


DIALECT = AmrDialect
