"""Phrase structure: a node has one parent, and an edge no label."""

from parser_backend.layers.trees.ids import TAG
from parser_backend.patterns.dialects.base import Dialect, Reviser, Tie
from parser_backend.patterns.syntax import LABEL
from parser_backend.problem import InputError


class TreeReviser(Reviser):
    def delete(self, node: str) -> None:
        self.edit("remove-empty" if node.startswith("empty") else "unwrap", node)

    def remove(self, tie: Tie) -> None:
        raise InputError("a node keeps its parent until `add_edge` gives it another")

    def replace(self, old: Tie, new: Tie) -> None:
        if old.head == new.head:
            raise InputError("a branch has no label: set that of the phrase")
        self.add(new)


class Trees(Dialect):
    reviser = TreeReviser
    defining = (TAG, LABEL)


DIALECT = Trees
