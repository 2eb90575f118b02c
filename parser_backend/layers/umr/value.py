"""The value of the UMR layer: a sentence's graph, and its share of the document's graph.

A link names a node of another sentence by its *document name*. A variable such as `s3p`, as UMR's
files write them, is its own document name. Any other gets a prefix that is worked out from the
sentence's text, so that a name never comes to mean another node when sentences are renumbered.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from zlib import crc32

from parser_backend.layers.amr.value import Amr, Branch, Constant, Instance, Reference, Target
from parser_backend.sentence import Sentence

KINDS = ("temporal", "modal", "coref")

DOCUMENT_NAME = re.compile(r"s([0-9]{1,9})([^\W\d_].*)")
"""A sentence's number, and the rest of the variable."""


class Link(NamedTuple):
    """An edge of the document's graph. An end is a variable, a document name, or a constant."""

    kind: str
    source: str
    relation: str
    target: str

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target

    def renamed(self, names: Mapping[str, str]) -> "Link":
        source, target = (names.get(end, end) for end in self.ends)
        return self._replace(source=source, target=target)

    def __str__(self) -> str:
        return f"({self.source} {self.relation} {self.target})"


@dataclass(frozen=True)
class Umr:
    """`links` are in the order of `KINDS`, and each is there once."""

    graph: Amr = field(default_factory=Amr)
    links: tuple[Link, ...] = ()

    def __post_init__(self) -> None:
        links = sorted(dict.fromkeys(self.links), key=lambda link: KINDS.index(link.kind))
        object.__setattr__(self, "links", tuple(links))

    def renamed(self, names: Mapping[str, str]) -> "Umr":
        """Rename variables in the graph, and the ends of links."""

        def instance(node: Instance) -> Instance:
            branches = tuple(Branch(b.role, target(b.target), b.words) for b in node.branches)
            return Instance(
                names.get(node.variable, node.variable), node.concept, branches, node.words
            )

        def target(node: Target) -> Target:
            if isinstance(node, Reference):
                return Reference(names.get(node.variable, node.variable), node.words)
            return node if isinstance(node, Constant) else instance(node)

        graph = Amr(tuple(map(instance, self.graph.trees)))
        return Umr(graph, tuple(link.renamed(names) for link in self.links))


def prefix_of(sentence: Sentence) -> str:
    """
    >>> prefix_of(Sentence("Gulls fly.")) == prefix_of(Sentence("Gulls fly ."))
    True
    """
    letters = "".join(sentence.text.split()).encode(errors="replace")
    return f"s{100_000 + crc32(letters) % 900_000}"


def document_names(value: Umr, sentence: Sentence) -> dict[str, str]:
    """The name by which other sentences know each variable."""
    prefix = prefix_of(sentence)
    return {
        variable: variable
        if DOCUMENT_NAME.fullmatch(variable)
        else prefix + "x" * (not variable[0].isalpha()) + variable
        for variable in value.graph.instances
    }
