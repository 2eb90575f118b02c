"""The fragment of an AMR that a span evokes, as a core inside a shell.

The *core* is what the words spell: a concept, a constant, a name or a date. The *shell* is what
they imply around it, with a slot for the core as its node 0. `teacher` is the core `teach-01` in
the shell `(person :ARG0-of _)`, and `Oslo` is a name in the shell `(city :name _)`. Cores are an
open class and shells a closed one, so the parser can build fragments that it has never seen.
"""

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

from parser_backend.layers.amr.aligning.concepts import ConceptGraph, Node, Relation
from parser_backend.layers.amr.spelling import quote, unquote

Kind: TypeAlias = Literal["nothing", "concept", "constant", "name", "date"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Core(NamedTuple):
    """A name's `text` is its words, and a date's its roles and numbers: `:day 3 :month 6`."""

    kind: Kind
    text: str = ""

    def graph(self) -> ConceptGraph:
        """
        >>> [node.label for node in Core("name", "Cape Town").graph().nodes]
        ['name', '"Cape"', '"Town"']
        """
        parts = self.text.split()
        if self.kind == "name":
            return _star("name", {f":op{n}": quote(part) for n, part in enumerate(parts, 1)})
        if self.kind == "date":
            return _star("date-entity", dict(zip(parts[::2], parts[1::2], strict=True)))
        return ConceptGraph((Node(self.text, self.kind == "constant"),))


NOTHING = Core("nothing")


class Shell(NamedTuple):
    """`kind` is that of the cores that it takes."""

    kind: Kind
    nodes: tuple[Node, ...] = ()
    """Numbered from 1."""
    relations: tuple[Relation, ...] = ()

    @property
    def shape(self) -> Hashable:
        """The same for shells that differ only in their labels, as a city's and a state's do."""
        return self.kind, len(self.nodes), self.relations

    def around(self, core: Core) -> ConceptGraph:
        """The whole fragment. Its node 0 is the core's top, and the shell's nodes come next.

        >>> fragment = nominal("person", ":ARG0").around(Core("concept", "teach-01"))
        >>> fragment == ConceptGraph.read("(t / teach-01 :ARG0 (p / person))")
        True
        """
        inner, shift = core.graph(), len(self.nodes)
        shifted = (Relation(0, role, target + shift) for _, role, target in inner.relations)
        return ConceptGraph(
            (inner.nodes[0], *self.nodes, *inner.nodes[1:]), (*shifted, *self.relations)
        )


NEGATED = Shell("concept", (Node("-", constant=True),), (Relation(0, ":polarity", 1),))
POSSIBLE = Shell("concept", (Node("possible-01"),), (Relation(1, ":ARG1", 0),))
WEEKDAY = Shell("concept", (Node("date-entity"),), (Relation(1, ":weekday", 0),))


def nominal(concept: str, role: str) -> Shell:
    """The shell of a noun for one of a predicate's arguments."""
    return Shell("concept", (Node(concept),), (Relation(0, role, 1),))


def entity(concept: str) -> Shell:
    """The shell that gives a name its type."""
    return Shell("name", (Node(concept),), (Relation(1, ":name", 0),))


def split(graph: ConceptGraph, nodes: Sequence[int]) -> tuple[Core, Shell]:
    """The nodes that one span evokes, the spelled one first, as a core and a shell.

    >>> graph = ConceptGraph.read('(c / city :name (n / name :op1 "Oslo"))')
    >>> split(graph, [1, 0, 2]) == (Core("name", "Oslo"), entity("city"))
    True
    """
    label, constant = graph.nodes[nodes[0]]
    inner = graph.name_parts(nodes[0])
    fields = graph.constants(nodes[0]) if label == "date-entity" else {}
    if inner:
        core = Core("name", " ".join(unquote(graph.nodes[part].label) for part in inner))
    elif fields:
        inner = list(fields.values())
        core = date({role: graph.nodes[end].label for role, end in fields.items()})
    else:
        core = Core("constant" if constant else "concept", label)
    outer = sorted((node for node in nodes[1:] if node not in inner), key=graph.nodes.__getitem__)
    fragment = graph.fragment([nodes[0], *outer])
    return core, Shell(core.kind, fragment.nodes[1:], fragment.relations)


def date(fields: dict[str, str]) -> Core:
    parts = (f"{role} {'_'.join(fields[role].split())}" for role in sorted(fields))
    return Core("date", " ".join(parts))


def _star(concept: str, constants: dict[str, str]) -> ConceptGraph:
    return ConceptGraph(
        (Node(concept), *(Node(text, constant=True) for text in constants.values())),
        tuple(Relation(0, role, number) for number, role in enumerate(constants, 1)),
    )
