"""Searching and rewriting phrase structure: a node has one parent, and an edge no label."""

from parser_backend.layers.trees.value import TAG
from parser_backend.problem import InputError
from parser_backend.query.dialects.base import Dialect, MatchedEdge, Reviser
from parser_backend.query.syntax import LABEL


class TreeReviser(Reviser):
    def delete(self, node: str) -> None:
        self.edit("remove-empty" if node.startswith("empty") else "unwrap", node)

    def remove(self, tie: MatchedEdge) -> None:
        raise InputError("a node keeps its parent until `add_edge` gives it another")

    def replace(self, old: MatchedEdge, new: MatchedEdge) -> None:
        if old.head == new.head:
            raise InputError("a branch has no label: set that of the phrase")
        self.add(new)


class TreesDialect(Dialect):
    reviser = TreeReviser
    defining = (TAG, LABEL)


DIALECT = TreesDialect
