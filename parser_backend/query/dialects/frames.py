"""Searching and rewriting frames: an instance has a `frame` and a `unit`, and roles are edges."""

import re
from dataclasses import replace
from typing import Any

from parser_backend.graph import Graph, word_id
from parser_backend.layers.frames.ids import FRAME
from parser_backend.problem import InputError
from parser_backend.query.dialects.base import Dialect, MatchedEdge, Reviser
from parser_backend.query.syntax import LABEL, Test
from parser_backend.sentence import Sentence


class FramesReviser(Reviser):
    def set(self, node: str, feature: str, value: str) -> None:
        super().set(node, FRAME if feature == LABEL else feature, value)

    def add(self, tie: MatchedEdge) -> None:
        spans = re.findall(r"w(\d+)-w(\d+)", tie.dependent)
        if not spans:
            raise InputError("a new role has to lead to words that fill a role already")
        words = (
            word_id(word) for first, last in spans for word in range(int(first), int(last) + 1)
        )
        self.edit("repeat", tie.head, *words, key=tie.label)

    def remove(self, tie: MatchedEdge) -> None:
        self.edit("remove", tie.head, tie.dependent, key=tie.label)

    def replace(self, old: MatchedEdge, new: MatchedEdge) -> None:
        if old.head == new.head:
            self.edit("relabel", old.head, old.dependent, key=old.label, value=new.label)
        else:
            super().replace(old, new)


class FramesDialect(Dialect):
    reviser = FramesReviser
    defining = (FRAME,)

    def graph(self, value: Any, sentence: Sentence) -> Graph:
        drawn = super().graph(value, sentence)
        nodes = (replace(n, features={**n.features, "unit": n.caption}) for n in drawn.nodes)
        return Graph(tuple(nodes), drawn.edges)

    def spelled(self, test: Test, *, of_edge: bool) -> frozenset[str]:
        plain = all(re.fullmatch(r"[\w.-]+", value) for value in test.literals)
        return test.literals if plain and (of_edge or test.feature == FRAME) else frozenset()


DIALECT = FramesDialect
