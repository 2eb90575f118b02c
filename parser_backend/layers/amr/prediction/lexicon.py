"""The AMR parser's fragments (cores and shells), labels, and tables from training and PropBank."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from msgspec import Raw

from parser_backend.decoding.arrays import Integers
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.concept_graph import ConceptGraph, ConceptNode, ConceptRelation
from parser_backend.layers.amr.value import quote, unquote
from parser_backend.model.lazy_table import LazyTable
from parser_backend.model.manifest import read_table
from parser_backend.model.semantic.heads import UNKNOWN

# The fragment of an AMR that a span evokes, as a core inside a shell.
#
# The *core* is what the words spell: a concept, a constant, a name or a date. The *shell* is what
# they imply around it, with a slot for the core as its node 0. `teacher` is the core `teach-01` in
# the shell `(person :ARG0-of _)`, and `Oslo` is a name in the shell `(city :name _)`. Cores are an
# open class and shells a closed one, so the parser can build fragments that it has never seen.


Kind: TypeAlias = Literal["nothing", "concept", "constant", "name", "date"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Core(NamedTuple):
    """The concept, name or date at the centre of the fragment that a span evokes.

    A name's `text` is its words, and a date's its roles and numbers: `:day 3 :month 6`.
    """

    kind: Kind
    text: str = ""

    def graph(self) -> ConceptGraph:
        """Build the graph of the core alone.

        >>> [node.label for node in Core("name", "Cape Town").graph().nodes]
        ['name', '"Cape"', '"Town"']
        """
        parts = self.text.split()
        if self.kind == "name":
            return _star("name", {f":op{n}": quote(part) for n, part in enumerate(parts, 1)})
        if self.kind == "date":
            return _star("date-entity", dict(zip(parts[::2], parts[1::2], strict=True)))
        return ConceptGraph((ConceptNode(self.text, self.kind == "constant"),))


NOTHING = Core("nothing")


class Shell(NamedTuple):
    """The nodes around a core in a fragment. `kind` is that of the cores that it takes."""

    kind: Kind
    nodes: tuple[ConceptNode, ...] = ()
    """Numbered from 1."""
    relations: tuple[ConceptRelation, ...] = ()

    @property
    def shape(self) -> Hashable:
        """A key shared by shells that differ only in their labels, as a city's and a state's do."""
        return self.kind, len(self.nodes), self.relations

    @property
    def typed_node(self) -> int | None:
        """The place in `nodes` of the concept that the core names, if it is a name."""
        return next((a - 1 for a, role, b in self.relations if (role, b) == (":name", 0)), None)

    def with_label(self, place: int, label: str) -> "Shell":
        nodes = (*self.nodes[:place], ConceptNode(label), *self.nodes[place + 1 :])
        return self._replace(nodes=nodes)

    def around(self, core: Core) -> ConceptGraph:
        """Build the fragment of this shell around a core.

        Its node 0 is the core's top, and the shell's nodes come next.

        >>> fragment = nominal("person", ":ARG0").around(Core("concept", "teach-01"))
        >>> fragment == ConceptGraph.read("(t / teach-01 :ARG0 (p / person))")
        True
        """
        inner, shift = core.graph(), len(self.nodes)
        shifted = (ConceptRelation(0, role, target + shift) for _, role, target in inner.relations)
        return ConceptGraph(
            (inner.nodes[0], *self.nodes, *inner.nodes[1:]), (*shifted, *self.relations)
        )


NEGATED = Shell(
    "concept", (ConceptNode("-", constant=True),), (ConceptRelation(0, ":polarity", 1),)
)
POSSIBLE = Shell("concept", (ConceptNode("possible-01"),), (ConceptRelation(1, ":ARG1", 0),))
ADDRESS = Shell("constant", (ConceptNode("url-entity"),), (ConceptRelation(1, ":value", 0),))
WEEKDAY = Shell("concept", (ConceptNode("date-entity"),), (ConceptRelation(1, ":weekday", 0),))


def nominal(concept: str, role: str) -> Shell:
    """The shell of a noun for one of a predicate's arguments."""
    return Shell("concept", (ConceptNode(concept),), (ConceptRelation(0, role, 1),))


def entity(concept: str) -> Shell:
    """The shell that gives a name its type."""
    return Shell("name", (ConceptNode(concept),), (ConceptRelation(1, ":name", 0),))


def split(graph: ConceptGraph, nodes: Sequence[int]) -> tuple[Core, Shell]:
    """Split the nodes that one span evokes, the spelled one first, into a core and a shell.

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
        (ConceptNode(concept), *(ConceptNode(text, constant=True) for text in constants.values())),
        tuple(ConceptRelation(0, role, number) for number, role in enumerate(constants, 1)),
    )


LEXICON = "lexicon"
"""The name of the table."""

OPENING = 4
"""How many letters a word must share with a concept to be taken for a relative of it."""

COREFERENCE = ":same-as"
"""No role of AMR: it leads from a pronoun to the node that takes the pronoun's place."""

_ONLY_ONCE = (":polarity", ":mode", ":polite", ":unit", ":value", ":day", ":month", ":year")


def general_role(role: str) -> str:
    """Strip the number from an operand's role, to give the label that the network predicts.

    The network does not count operands: they are numbered in the order of their words.

    >>> general_role(":op3"), general_role(":ARG3")
    (':op', ':ARG3')
    """
    return numbered[0] if (numbered := roles.numbering(role)) else role


def is_single(role: str) -> bool:
    """Whether a node can have only one relation with this role."""
    return roles.is_core(role) or role in (*_ONLY_ONCE, COREFERENCE)


class ConceptUsage(NamedTuple):
    """How often some words evoked a core, in which shell most often, and how often in that."""

    core: Core
    times: int
    shell: int
    shell_times: int


class RolesetSense(NamedTuple):
    """A roleset that a lemma can evoke."""

    concept: str
    word_classes: str
    """PropBank's letters for the lemma: `v`, `n`, `j`."""
    times: int
    """How often the roleset is attested."""
    shell: int


class Argument(NamedTuple):
    """A core role of a roleset.

    `filled` is the percentage of examples that fill it, and `leading` of those that do so early.
    """

    function: str
    filled: int
    leading: int


@dataclass(frozen=True)
class AmrLabels:
    """The labels that the network has a row or column for, each with its number."""

    concepts: Mapping[str, int]
    roles: Sequence[str]
    shells: Sequence[Shell]
    """The first is a stand-in for no shell in particular."""

    def shell_number(self, shell: Shell) -> int:
        return self._shell_numbers.get(shell, UNKNOWN)

    @cached_property
    def shells_by_kind(self) -> Mapping[Hashable, Integers]:
        """The numbers of the shells that fit each kind of core."""
        return _places_of(shell.kind for shell in self.shells)

    @cached_property
    def shells_by_shape(self) -> Mapping[Hashable, Integers]:
        return _places_of(shell.shape for shell in self.shells)

    @cached_property
    def node_labels(self) -> Mapping[Hashable, Sequence[Sequence[str]]]:
        """By shape and node, that node's label in each shell of the shape."""
        return {
            shape: [
                [node.label for node in nodes]
                for nodes in zip(*(self.shells[number].nodes for number in numbers), strict=True)
            ]
            for shape, numbers in self.shells_by_shape.items()
        }

    @cached_property
    def role_numbers(self) -> Mapping[str, int]:
        return {role: number for number, role in enumerate(self.roles)}

    @cached_property
    def core_roles(self) -> list[str]:
        return list(filter(roles.is_core, self.roles))

    @cached_property
    def single_roles(self) -> list[int]:
        return [number for number, role in enumerate(self.roles) if is_single(role)]

    @cached_property
    def _shell_numbers(self) -> dict[Shell, int]:
        return {shell: number for number, shell in enumerate(self.shells)}


@dataclass(frozen=True)
class Temperatures:
    """What each kind of score is divided by, so that its probabilities are calibrated."""

    cores: float = 1.0
    shells: float = 1.0
    roles: float = 1.0
    parents: float = 1.0


@dataclass(frozen=True, eq=False)
class AmrLexicon:
    """The tables from which candidate concepts and their roles are drawn."""

    labels: AmrLabels
    phrases: Mapping[str, Sequence[ConceptUsage]]
    """By the words' keys with spaces between them. Evoking nothing is a usage too."""
    lemmas: Mapping[str, Sequence[ConceptUsage]]
    concepts: Mapping[str, int]
    """How often each was evoked by any words."""
    senses: Mapping[str, Sequence[RolesetSense]]
    arguments: Mapping[str, Mapping[str, Argument]]
    """By roleset and role."""
    temperatures: Temperatures = Temperatures()

    @cached_property
    def idiom_openings(self) -> frozenset[str]:
        """The first words of the lemmas that have several."""
        return frozenset(lemma.partition(" ")[0] for lemma in self.senses if " " in lemma)

    @cached_property
    def phrase_lengths(self) -> Mapping[str, int]:
        """For a word, the length of the longest phrase that starts with it."""
        phrases = sorted((phrase.split(" ") for phrase in self.phrases if " " in phrase), key=len)
        return {words[0]: len(words) for words in phrases}

    @cached_property
    def concepts_by_opening(self) -> Mapping[str, Sequence[tuple[str, str]]]:
        """Concepts with their stems, by their first letters. A lemma has its commonest sense."""
        plain = ((each, each) for each in self.concepts if each.isalpha() and each.islower())
        rolesets = ((lemma, senses[0].concept) for lemma, senses in self.senses.items())
        found = defaultdict(list)
        for base, concept in (*plain, *rolesets):
            found[base[:OPENING]].append((base, concept))
        return found


@dataclass(frozen=True)
class _StoredLexicon:
    labels: AmrLabels
    phrases: Raw
    lemmas: Raw
    concepts: Mapping[str, int]
    senses: Raw
    arguments: Raw
    temperatures: Temperatures = Temperatures()


def read_lexicon(folder: Path) -> AmrLexicon:
    """Read a lexicon for parsing, which decodes only the entries that are used."""
    stored = read_table(folder, LEXICON, _StoredLexicon)
    return AmrLexicon(
        stored.labels,
        LazyTable(stored.phrases, Sequence[ConceptUsage]),
        LazyTable(stored.lemmas, Sequence[ConceptUsage]),
        stored.concepts,
        LazyTable(stored.senses, Sequence[RolesetSense]),
        LazyTable(stored.arguments, Mapping[str, Argument]),
        stored.temperatures,
    )


def _places_of(keys: Iterable[Hashable]) -> dict[Hashable, Integers]:
    places = defaultdict(list)
    for place, key in enumerate(keys):
        places[key].append(place)
    return {key: np.array(numbers) for key, numbers in places.items()}
