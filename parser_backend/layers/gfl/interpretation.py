"""What parsed GFL means: the nodes that each term stands for, and the arcs between them."""

from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

from parser_backend.layers.gfl.lexing import Lexeme
from parser_backend.layers.gfl.syntax import Chain, Term
from parser_backend.layers.gfl.value import (
    MAX_DEPTH,
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
    Lexical,
    Link,
    Node,
)
from parser_backend.problem import Place, Problem, Severity

MAX_PARTS = 2000
"""How many nodes one node may hold, counting each as often as it is used."""


class Interpretation:
    """`meanings` gives each term its node, or a set's nodes, or none if it is at fault.

    `arcs` and `links` say where each is first stated.
    """

    def __init__(self, fragments: Sequence[Chain]) -> None:
        self.meanings: dict[Term, tuple[Node, ...]] = {}
        self.arcs: dict[Arc, Lexeme] = {}
        self.links: dict[Link, Lexeme] = {}
        self.problems: list[Problem] = []
        self._variables: dict[str, tuple[Node, ...]] = {}
        self._bulk: dict[Node, tuple[int, int]] = {}
        self._used_stars: set[Lexeme] = set()
        terms = [term for fragment in fragments for term in fragment.walk()]
        for term in self._definitions_in_order(terms):
            self._define(term)
        # The modifiers within a definition may have used variables that were not yet known.
        self.arcs, self.links = {}, {}
        for fragment in fragments:
            self._chain(fragment)
        for star in (star for term in terms for star in term.stars):
            if star.kind == "*" and star not in self._used_stars:
                message = "`*` marks the top of a fudge expression, and does nothing here"
                self._report(star.place, f"{message}: a root is marked `**`", "warning", "**", "")

    def analysis(self) -> Analysis:
        nodes = (node for meaning in self.meanings.values() for node in meaning)
        return Analysis.of(nodes, self.arcs, self.links)

    def _report(
        self, place: Place, message: str, severity: Severity = "error", *fixes: str
    ) -> tuple[()]:
        self.problems.append(Problem(severity, message, place, fixes=fixes))
        return ()

    def _definitions_in_order(self, terms: Iterable[Term]) -> list[Term]:
        """Each definition after those that it uses, so that no variable leads to recursion."""
        definitions: dict[str, list[Term]] = {}
        uses: dict[str, list[str]] = {}
        for term in (term for term in terms if term.definition):
            definitions.setdefault(term.first.text, []).append(term)
            uses.setdefault(term.first.text, []).extend(_variables_in(term.definition))
        try:
            names = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            name = error.args[1][0]
            message = f"`{name}` is part of itself: give each coordination its own variable"
            self._report(definitions[name][0].place, message)
            return []
        return [term for name in names for term in definitions.get(name, ())]

    def _define(self, variable: Term) -> None:
        name, place = variable.first.text, variable.place
        conjuncts, coordinators, *_ = *map(self._term, variable.definition), ()
        node: tuple[Node, ...] = ()
        if variable.definition[0].kind == "{" and not variable.definition[0].contents:
            self._report(variable.definition[0].place, f"`{name}` needs at least one conjunct")
        elif set(conjuncts) & set(coordinators):
            self._report(place, f"a conjunct of `{name}` cannot also be its coordinator")
        elif conjuncts:
            node = self._compound(
                Coordination(frozenset(conjuncts), frozenset(coordinators)), place
            )
        if self._variables.setdefault(name, node) != node:
            self._report(place, f"`{name}` is defined twice: give this coordination another name")

    def _chain(self, chain: Chain) -> tuple[Node, ...]:
        for term in chain.terms:
            self._term(term)
        for (left, right), operator in zip(pairwise(chain.terms), chain.operators, strict=True):
            if operator.kind == "=":
                self._link(left, right, operator)
            else:
                self._attach(*((right, left) if operator.kind == ">" else (left, right)), operator)
        for term, (before, after) in zip(chain.terms[1:], pairwise(chain.operators), strict=False):
            if (before.kind, after.kind) == ("<", ">"):
                message = "this has two heads, since `<` and `>` both point away from it"
                self._report(term.place, f"{message}: group one side with parentheses")
        return self.meanings[chain.head]

    def _attach(self, head: Term, dependent: Term, operator: Lexeme) -> None:
        if len(self.meanings[head]) > 1:
            message = "a set cannot be a head: turn the arrow round, or use `( )` or `[ ]`"
            self._report(head.place, message)
        else:
            self._add_arcs(self.meanings[head], self.meanings[dependent], operator)

    def _add_arcs(self, heads: Sequence[Node], dependents: Sequence[Node], mark: Lexeme) -> None:
        if ROOT in dependents:
            self._report(mark.place, "the root `**` cannot depend on anything")
        for head, dependent in product(heads, dependents):
            self.arcs.setdefault(Arc(head, dependent), mark)

    def _link(self, left: Term, right: Term, operator: Lexeme) -> None:
        sides = self.meanings[left], self.meanings[right]
        if min(map(len, sides)) > 1:
            self._report(operator.place, "`=` cannot link two sets: write a link for each pair")
            return
        for ends in map(frozenset, product(*sides)):
            if ROOT in ends:
                self._report(operator.place, "the root `**` cannot be linked with `=`")
            elif len(ends) == 1:
                self._report(operator.place, "`=` links a node to itself here", "warning")
            else:
                self.links.setdefault(ends, operator)

    def _term(self, term: Term) -> tuple[Node, ...]:
        nodes = self.meanings[term] = self._atom(term)
        for part in term.definition:
            self._term(part)
        for star in term.stars:
            if star.kind == "**":
                self._add_arcs([ROOT], nodes, star)
        return nodes

    def _atom(self, term: Term) -> tuple[Node, ...]:
        match term.kind:
            case "**":
                return (ROOT,)
            case "variable":
                return self._variables.get(term.first.text, ())
            case "word":
                return (Lexical(term.first.words),) if len(term.first.words) == 1 else ()
            case "{":
                return tuple(dict.fromkeys(n for c in term.contents for n in self._chain(c)))
            case _ if not term.contents:
                return self._report(term.place, "these brackets are empty", "error", "")
            case "[":
                return self._multiword(term)
            case _:
                return self._parenthesised(term)

    def _multiword(self, term: Term) -> tuple[Node, ...]:
        inner = [chain.terms[0] for chain in term.contents]
        if any(c.operators for c in term.contents) or any(
            t.kind != "word" or t.stars for t in inner
        ):
            message = "a multiword holds only words: put arrows, stars and brackets outside `[ ]`"
            return self._report(term.place, message)
        if any(len(t.first.words) != 1 for t in inner):
            return ()
        return (Lexical(tuple(sorted({t.first.words[0] for t in inner}))),)

    def _parenthesised(self, term: Term) -> tuple[Node, ...]:
        meanings = [self._chain(chain) for chain in term.contents]
        if len(meanings) == 1:
            return meanings[0]
        members = frozenset(node for meaning in meanings for node in meaning)
        tops: set[Node] = {ROOT} if ROOT in members else set()
        for chain, meaning in zip(term.contents, meanings, strict=True):
            if stars := top_stars(chain):
                self._used_stars.update(stars)
                tops.update(meaning)
        if len(tops) > 1:
            return self._report(term.place, "a fudge expression has one top: keep only one `*`")
        if len(members) < 2:
            return tuple(members)
        return self._compound(Fudge(members, next(iter(tops), None)), term.place)

    def _compound(self, node: Node, place: Place) -> tuple[Node, ...]:
        depths, sizes = zip(*(self._bulk.get(part, (0, 1)) for part in node.parts), strict=True)
        depth, size = self._bulk[node] = max(depths) + 1, sum(sizes) + 1
        if depth > MAX_DEPTH or size > MAX_PARTS:
            limits = f"nest at most {MAX_DEPTH} deep, and hold at most {MAX_PARTS} nodes"
            return self._report(place, f"coordinations and fudge expressions {limits}")
        return (node,)


def _variables_in(terms: Iterable[Term]) -> Iterator[str]:
    """The variables that the terms' own meanings rest on, leaving their modifiers aside."""
    for term in terms:
        if term.kind == "variable":
            yield term.first.text
        yield from _variables_in(chain.head for chain in term.contents)


def top_stars(chain: Chain) -> list[Lexeme]:
    """The single stars on a chain's head, even within parentheses that only group it."""
    head = chain.head
    inner = top_stars(head.contents[0]) if len(head.contents) == 1 else []
    return [*inner, *(star for star in head.stars if star.kind == "*")]
