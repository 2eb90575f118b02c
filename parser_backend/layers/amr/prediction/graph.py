"""A predicted AMR as a graph without variables: merging its pronouns, and its layout as a tree."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple, TypeVar

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.lexical_cues import PRONOUNS
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE
from parser_backend.layers.amr.value import (
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    Target,
    Words,
    fresh_variable,
)
from parser_backend.model.guesses import Odds

T = TypeVar("T")


@dataclass(eq=False)
class Concept:
    """A node of a predicted AMR: a concept or a constant. Compared by identity, not by label."""

    label: str
    constant: bool = False
    words: Words = ()
    place: int = 0
    """The visible word that it hangs on."""
    odds: Odds = field(default_factory=dict)
    written: Instance | None = None
    """What a person wrote, if it is theirs."""
    inside: list["Concept"] = field(default_factory=list)
    """The instances that they declared in its branches, in order."""
    parents: dict["Concept", float] = field(default_factory=dict)
    """For each likely neighbour, the probability that it is the way to the top."""


class SketchEdge(NamedTuple):
    """A relation, never inverted. One that is part of a fragment has an infinite `score`."""

    source: Concept
    role: str
    target: Concept
    score: float = inf
    odds: tuple[tuple[str, float], ...] = ()
    """For the roles from the source to the target."""


class SketchFragment(NamedTuple):
    """Nodes that are connected already: the fragment of a span, or a tree that a person wrote."""

    graph: ConceptGraph
    concepts: list[Concept]
    """One for each node of `graph`."""
    open_nodes: list[int]
    """Those that may take further relations."""
    links: list[SketchEdge]

    @property
    def place(self) -> int:
        return self.concepts[self.open_nodes[0]].place

    @property
    def is_constant(self) -> bool:
        return all(self.concepts[node].constant for node in self.open_nodes)


class Sketch(NamedTuple):
    """A predicted graph before layout: its top and its edges."""

    top: Concept
    links: list[SketchEdge]


def links_of(
    graph: ConceptGraph, concepts: list[Concept], probability: float = 1.0
) -> list[SketchEdge]:
    return [
        SketchEdge(concepts[source], role, concepts[target], odds=((role, probability),))
        for source, role, target in graph.relations
    ]


# From a graph to an AMR as it is written: a tree, with variables and numbered operands.


_CONJUNCTIONS = ("and", "or")
_SERIES = (":op", ":snt")
_PREFER_UNINVERTED = 0.2


class Arm(NamedTuple):
    """An edge as it is written under one of its ends, with the other end."""

    link: SketchEdge
    end: Concept
    declares: bool

    def turned(self, role: str) -> str:
        return role if self.end is self.link.target else roles.invert(role)


class TreeLayout:
    """Lays out a predicted graph as a PENMAN tree, with variables and numbered operands.

    `written` are the relations that a person wrote, which stay where and as they are.
    """

    def __init__(self, sketch: Sketch, written: Iterable[SketchEdge] = ()) -> None:
        self.top = sketch.top
        self.arms: dict[Concept, list[Arm]] = defaultdict(list)
        self.variables: dict[Concept, str] = {}
        written = list(written)
        nested = self._nest(sketch.links)
        below: dict[Concept, list[Concept]] = defaultdict(list)
        for link in (*written, *nested):
            below[link.source].append(link.target)
        for link in sorted(sketch.links, key=lambda link: -link.score):
            if link not in nested and not leads_to(link.target, link.source, below):
                below[link.source].append(link.target)
                self.arms[link.source].append(Arm(link, link.target, declares=False))
        self._number_operands(written, sketch.links)
        for arms in self.arms.values():
            arms.sort(key=_customary_order)
        self._name_variables()

    @property
    def value(self) -> Amr:
        return Amr((self._instance(self.top),))

    def _nest(self, links: Iterable[SketchEdge]) -> set[SketchEdge]:
        """Grow a tree from the top, always by the link to the likeliest child.

        A concept that fills another's role goes under its own argument only as a last resort.
        """
        incident, fillers = defaultdict(list), set()
        for link in links:
            fillers.add(link.target)
            incident[link.source].append((link, link.target))
            incident[link.target].append((link, link.source))
        order, nested, seen = count(), set(), set()
        waiting: list[tuple[float, int, Concept, Concept, SketchEdge | None]] = []
        heappush(waiting, (0, next(order), self.top, self.top, None))
        while waiting:
            _, _, head, concept, way = heappop(waiting)
            if concept in seen:
                continue
            seen.add(concept)
            if way:
                nested.add(way)
                self.arms[head].append(Arm(way, concept, declares=True))
            for inner in concept.inside:
                heappush(waiting, (-inf, next(order), concept, inner, None))
            for link, end in incident[concept]:
                appeal = end.parents.get(concept, 0) + _PREFER_UNINVERTED * (end is link.target)
                appeal -= end is link.source and end in fillers
                heappush(waiting, (-appeal, next(order), concept, end, link))
        return nested

    def _number_operands(self, written: Iterable[SketchEdge], links: Iterable[SketchEdge]) -> None:
        """Number `:op` and `:snt` roles in word order, skipping the numbers in use."""
        spots = [(arms, number) for arms in self.arms.values() for number in range(len(arms))]
        taken = defaultdict(set)
        for link in (*written, *(arms[number].link for arms, number in spots)):
            taken[link.source].add(link.role)
        # AMR counts what follows an opening `And` as its second operand.
        operands = [link for link in links if link.role == ":op"]
        counts = Counter(link.source for link in operands)
        for source, _, target, *_ in operands:
            if (
                source.label in _CONJUNCTIONS
                and counts[source] == 1
                and source.place < target.place
            ):
                taken[source].add(":op1")
        for arms, number in sorted(spots, key=lambda spot: spot[0][spot[1]].link.target.place):
            if (link := arms[number].link).role in _SERIES:
                role = roles.next_in_series(link.role, taken[link.source])
                taken[link.source].add(role)
                odds = tuple((role if each == link.role else each, p) for each, p in link.odds)
                arms[number] = arms[number]._replace(link=link._replace(role=role, odds=odds))

    def _name_variables(self) -> None:
        concepts = list(self._in_order(self.top))
        self.variables = {each: each.written.variable for each in concepts if each.written}
        taken = set(self.variables.values())
        # An undeclared variable reads as a constant, and must not come to mean a new node.
        branches = (branch for each in concepts if each.written for branch in each.written.branches)
        taken.update(b.target.text for b in branches if isinstance(b.target, Constant))
        for concept in concepts:
            if not concept.written and not concept.constant:
                self.variables[concept] = fresh_variable(concept.label, taken)
                taken.add(self.variables[concept])

    def _in_order(self, concept: Concept) -> Iterator[Concept]:
        yield concept
        for each in (*concept.inside, *(arm.end for arm in self.arms[concept] if arm.declares)):
            yield from self._in_order(each)

    def _instance(self, concept: Concept) -> Instance:
        added = [Branch(arm.turned(arm.link.role), self._target(arm)) for arm in self.arms[concept]]
        if not concept.written:
            return Instance(self.variables[concept], concept.label, tuple(added), concept.words)
        inside = map(self._instance, concept.inside)
        kept = (
            replace(branch, target=next(inside)) if isinstance(branch.target, Instance) else branch
            for branch in concept.written.branches
        )
        return replace(concept.written, branches=(*kept, *added))

    def _target(self, arm: Arm) -> Target:
        if arm.end.constant:
            return Constant(arm.end.label, arm.end.words)
        return self._instance(arm.end) if arm.declares else Reference(self.variables[arm.end])


def _customary_order(arm: Arm) -> tuple[int, int, int]:
    """Sort key for branches: negation and name, numbered roles, then the rest in word order."""
    role = arm.turned(arm.link.role)
    if role in (":polarity", ":name"):
        return 0, 0, arm.end.place
    if roles.is_core(role):
        return 1, int(role[-1]), 0
    if numbered := roles.numbering(role):
        return 2, numbered[1], 0
    return 3, 0, arm.end.place


def leads_to(start: T, goal: T, below: dict[T, list[T]]) -> bool:
    """Whether a relation from `goal` to `start` would close a cycle."""
    seen, waiting = {start}, [start]
    while waiting and goal not in seen:
        fresh = [each for each in below[waiting.pop()] if each not in seen]
        seen.update(fresh)
        waiting += fresh
    return goal in seen


# From a node for each mention to one node for each thing that is spoken of.


def merge_mentions(sketch: Sketch, same: Mapping[Concept, Concept]) -> Sketch:
    """Merge each pronoun into its antecedent or first mention, and each of `same` into its value.

    Pronouns that a person wrote stay. A relation that is then there twice is kept once.
    """
    stand_ins = _stand_ins(sketch.links)

    def merged(concept: Concept) -> Concept:
        concept = stand_ins.get(concept, concept)
        return same.get(concept, concept)

    links: dict[tuple[Concept, str, Concept | str], SketchEdge] = {}
    dropped = {x.target for x in sketch.links if x.role == ":name" and x.source in same}
    for link in sketch.links:
        source, target = merged(link.source), merged(link.target)
        if source is not target and dropped.isdisjoint((source, target)):
            # Coreference that could not be followed must still keep the graph connected.
            role = ":mod" if link.role == COREFERENCE else link.role
            moved = SketchEdge(source, role, target, link.score, link.odds)
            links.setdefault((source, role, target.label if target.constant else target), moved)
    return Sketch(merged(sketch.top), list(links.values()))


def _stand_ins(links: list[SketchEdge]) -> dict[Concept, Concept]:
    antecedents = {
        link.source: link.target
        for link in links
        if link.role == COREFERENCE and not _is_pronoun(link.target)
    }
    ends = dict.fromkeys(end for link in links for end in (link.source, link.target))
    mentions = [end for end in ends if _is_pronoun(end) and end not in antecedents]
    return antecedents | _first_mentions(mentions)


def _first_mentions(mentions: Iterable[Concept]) -> dict[Concept, Concept]:
    firsts: dict[str, Concept] = {}
    stand_ins = {}
    for mention in sorted(mentions, key=lambda each: (not each.written, each.place)):
        first = firsts.setdefault(mention.label, mention)
        if not mention.written:
            stand_ins[mention] = first
    return stand_ins


def _is_pronoun(concept: Concept) -> bool:
    return not concept.constant and PRONOUNS.get(concept.label) == concept.label


def repeated_entities(
    pieces: Sequence[SketchFragment], appositions: Iterable[tuple[int, int]]
) -> dict[Concept, Concept]:
    """Map the nodes that speak of a named entity again to its first node.

    They have the same name, or they have its type and stand in apposition: `Ada, the teacher`.
    """
    same: dict[Concept, Concept] = {}
    by_name: dict[tuple[str, ...], Concept] = {}
    by_place: dict[int, Concept] = {}
    for graph, concepts, _, _ in pieces:
        for owner, _, name in (each for each in graph.relations if each.role == ":name"):
            members = [owner, name, *graph.name_parts(name)]
            first = by_name.setdefault(
                tuple(graph.nodes[n].label for n in members), concepts[owner]
            )
            by_place[first.place] = by_place[concepts[owner].place] = first
            if first is not concepts[owner]:
                same[concepts[owner]] = first
    partners = {a: b for pair in appositions for a, b in (pair, pair[::-1]) if a not in by_place}
    for piece in pieces:
        if named := by_place.get(partners.get(piece.place, -1)):
            alike = (piece.concepts[n] for n in piece.open_nodes)
            if twin := next((each for each in alike if each.label == named.label), None):
                same[twin] = named
    return same
