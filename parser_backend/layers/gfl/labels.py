"""How GFL refers to a single node."""

from collections.abc import Callable, Mapping
from itertools import chain, count
from string import ascii_lowercase

from parser_backend.layers.gfl.spelling import spell
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
    Node,
    in_order,
    position,
)
from parser_backend.sentence import Sentence


class Labels:
    """The shortest way to write each node. Coordinations keep any `variables` that they have."""

    def __init__(
        self, analysis: Analysis, sentence: Sentence, variables: Mapping[Node, str] | None = None
    ) -> None:
        self._names = spell(sentence.words)
        self._variables = dict(variables or {})
        taken = {*sentence.words, *self._variables.values()}
        letters = chain(ascii_lowercase, (f"a{number}" for number in count(2)))
        fresh = (f"${letter}" for letter in letters if f"${letter}" not in taken)
        for node in in_order(n for n in analysis.nodes if isinstance(n, Coordination)):
            if node not in self._variables:
                self._variables[node] = next(fresh)

    def __getitem__(self, node: Node) -> str:
        if isinstance(node, Coordination):
            return self._variables[node]
        if isinstance(node, Fudge):
            return write_fudge(node, self.__getitem__)
        if len(node.words) == 1:
            return self._names[node.words[0]]
        return f"[{' '.join(self._names[n] for n in node.words)}]" if node.words else "**"

    def statement(self, statement: Arc | Node) -> str:
        """One arc, or one node with its parts."""
        if isinstance(statement, Coordination):
            return f"{self[statement]} {write_definition(statement, self.__getitem__)}"
        if not isinstance(statement, Arc):
            return self[statement]
        head, dependent = statement
        if head == ROOT:
            return f"{self[dependent]}**"
        if position(dependent) < position(head):
            return f"{self[dependent]} > {self[head]}"
        return f"{self[head]} < {self[dependent]}"


def write_fudge(node: Fudge, text: Callable[[Node], str]) -> str:
    members = (text(m) + "*" * (m == node.top != ROOT) for m in in_order(node.members))
    return f"({' '.join(members)})"


def write_definition(node: Coordination, text: Callable[[Node], str]) -> str:
    sets = (" ".join(map(text, in_order(parts))) for parts in node if parts)
    return " ".join(f":: {{{parts}}}" for parts in sets)
