"""Reading GFL text into an analysis, with every problem on the way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise, product

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.gfl.graph import node_ids
from parser_backend.layers.gfl.spelling import WordLookup, listed, quoted
from parser_backend.layers.gfl.syntax import Chain, GflLexeme, GflLine, Term, lex, parse
from parser_backend.layers.gfl.value import (
    MAX_DEPTH,
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Link,
    Node,
)
from parser_backend.problem import Place, Problem, Severity, has_errors
from parser_backend.sentence import Sentence

# What parsed GFL means: the nodes that each term stands for, and the arcs between them.


MAX_PARTS = 2000
"""How many nodes one node may hold, counting each as often as it is used."""


class Interpretation:
    """Works out what the terms of a text mean.

    `meanings` gives each term its node, or a set's nodes, or none if it is at fault.

    `arcs` and `links` say where each is first stated.
    """

    def __init__(self, fragments: Sequence[Chain]) -> None:
        self.meanings: dict[Term, tuple[Node, ...]] = {}
        self.arcs: dict[GflArc, GflLexeme] = {}
        self.links: dict[Link, GflLexeme] = {}
        self.problems: list[Problem] = []
        self._variables: dict[str, tuple[Node, ...]] = {}
        self._bulk: dict[Node, tuple[int, int]] = {}
        self._used_stars: set[GflLexeme] = set()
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

    def analysis(self) -> GflAnalysis:
        nodes = (node for meaning in self.meanings.values() for node in meaning)
        return GflAnalysis.of(nodes, self.arcs, self.links)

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

    def _attach(self, head: Term, dependent: Term, operator: GflLexeme) -> None:
        if len(self.meanings[head]) > 1:
            message = "a set cannot be a head: turn the arrow round, or use `( )` or `[ ]`"
            self._report(head.place, message)
        else:
            self._add_arcs(self.meanings[head], self.meanings[dependent], operator)

    def _add_arcs(self, heads: Sequence[Node], dependents: Sequence[Node], mark: GflLexeme) -> None:
        if ROOT in dependents:
            self._report(mark.place, "the root `**` cannot depend on anything")
        for head, dependent in product(heads, dependents):
            self.arcs.setdefault(GflArc(head, dependent), mark)

    def _link(self, left: Term, right: Term, operator: GflLexeme) -> None:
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


def top_stars(chain: Chain) -> list[GflLexeme]:
    """The single stars on a chain's head, even within parentheses that only group it."""
    head = chain.head
    inner = top_stars(head.contents[0]) if len(head.contents) == 1 else []
    return [*inner, *(star for star in head.stars if star.kind == "*")]


# Problems with the way that a text names its words and variables, and how to mend them.


def _misspellings(lines: list[GflLine], vocabulary: WordLookup) -> Iterator[Problem]:
    lexemes = [lexeme for line in lines for lexeme in line.lexemes]
    unstarred = [lexeme for lexeme in lexemes if lexeme.kind not in ("*", "**")]
    defined = {a.text for a, b in pairwise(unstarred) if b.kind == "::"}
    for kind, text, place, words in lexemes:
        if kind == "variable" and text not in defined:
            message = (
                f"`{text}` is never defined: add `{text} :: {{conjuncts}} :: {{coordinators}}`"
            )
            yield Problem("error", message, place)
        elif len(words) > 1:
            fixes = tuple(vocabulary.names[number] for number in words)
            times = "twice" if len(words) == 2 else f"{len(words)} times"
            message = f"{quoted(text)} occurs {times}: write {listed(map(quoted, fixes), 'or')}"
            yield Problem("error", message, place, tuple(map(word_id, words)), fixes=fixes)
        elif kind == "word" and not words:
            fixes = vocabulary.nearest(text)
            advice = f"did you mean {listed(map(quoted, fixes), 'or')}?"
            message = f"{quoted(text)} is not a token of the sentence: "
            message += (
                advice if fixes else "write tokens as they are shown, or `//` before a comment"
            )
            yield Problem("error", message, place, fixes=fixes)


def _with_escape(problem: Problem, lines: list[GflLine], vocabulary: WordLookup) -> Problem:
    """Add a fix to a syntax error if the misplaced mark may be a token that needs escaping."""
    line, column, length = problem.place or Place(1)
    mark = lines[line - 1].text[column - 1 :][:length]
    names = tuple(vocabulary.names[number] for number in vocabulary.find(mark))
    if not names:
        return problem
    message = f"{problem.message}. The token is written {listed(map(quoted, names), 'or')}"
    return Problem("error", message, problem.place, fixes=(*names, *problem.fixes))


def _shared_words(interpretation: Interpretation, vocabulary: WordLookup) -> Iterator[Problem]:
    """Report words of a multiword that are also used in another node."""
    uses = [
        (term, node)
        for term, meaning in interpretation.meanings.items()
        for node in meaning
        if term.kind in ("word", "[") and isinstance(node, Lexical)
    ]
    holders: dict[int, tuple[Term, Lexical]] = {}
    for term, node in sorted(uses, key=lambda use: (-len(use[1].words), use[0].place)):
        for number in node.words:
            other, holder = holders.setdefault(number, (term, node))
            if holder != node:
                whole = f"[{' '.join(vocabulary.names[n] for n in holder.words)}]"
                message = (
                    f"{quoted(vocabulary.names[number])} belongs to {quoted(whole)} "
                    f"(line {other.place.line}): write the whole multiword, or take it out of that"
                )
                yield Problem("error", message, term.place, (word_id(number),), fixes=(whole,))
                break


MAX_LENGTH = 50_000
MAX_WORDS = 1000
MAX_MISSPELLINGS = 100


@dataclass(frozen=True)
class Script:
    """Parsed GFL text: its lines, fragments, interpretation and problems."""

    sentence: Sentence
    line_break: str
    lines: list[GflLine]
    fragments: list[Chain]
    interpretation: Interpretation
    problems: tuple[Problem, ...]

    @cached_property
    def analysis(self) -> GflAnalysis | None:
        return None if has_errors(self.problems) else self.interpretation.analysis()

    @cached_property
    def terms(self) -> list[Term]:
        return [term for fragment in self.fragments for term in fragment.walk()]

    @property
    def variables(self) -> dict[Node, str]:
        """The name that each coordination was given."""
        meanings = self.interpretation.meanings
        return {meanings[t][0]: t.first.text for t in reversed(self.terms) if t.definition}

    def text_at(self, place: Place) -> str:
        return self.lines[place.line - 1].text[place.column - 1 :][: place.length]

    def text_with(self, place: Place, replacement: str) -> str:
        """The whole text, with something else written over `place`."""
        lines = [line.text for line in self.lines]
        old, start = lines[place.line - 1], place.column - 1
        lines[place.line - 1] = old[:start] + replacement + old[start + place.length :]
        return self.line_break.join(lines)

    def reading(self) -> Reading[GflAnalysis]:
        return Reading(self.analysis, self.problems, tuple(self._mentions()))

    def _mentions(self) -> Iterator[Mention]:
        ids: Mapping[Node, str] = node_ids(self.analysis or GflAnalysis())
        holders = {n: ids[node] for node in ids if isinstance(node, Lexical) for n in node.words}
        named: dict[GflLexeme, Node] = {}
        for term in self.terms:
            match self.interpretation.meanings.get(term):
                case [node] if term.kind == "variable":
                    named[term.first] = node
                case [Fudge() as node] if len(term.contents) > 1:
                    named[term.first] = named[term.last] = node
        for lexeme in (lexeme for line in self.lines for lexeme in line.lexemes):
            if len(lexeme.words) == 1:
                yield Mention(lexeme.place, holders.get(lexeme.words[0], word_id(lexeme.words[0])))
            elif (meant := ROOT if lexeme.kind == "**" else named.get(lexeme)) in ids:
                yield Mention(lexeme.place, ids[meant or ROOT])


def read_script(text: str, sentence: Sentence) -> Script:
    """Parse and interpret GFL text, collecting problems and going on past them.

    >>> script = read_script("the > cat", Sentence.from_forms("the cat saw the dog".split()))
    >>> print(script.problems[0].describe("example"))
    example:1:1: error: `the` occurs twice: write `the~1` or `the~2`
    """
    if len(text) > MAX_LENGTH:
        return _too_long(sentence, f"holds at most {MAX_LENGTH:,} characters")
    vocabulary = WordLookup(sentence.words)
    lines = lex(text, vocabulary)
    if len({lexeme.words for line in lines for lexeme in line.lexemes} - {()}) > MAX_WORDS:
        return _too_long(sentence, f"names at most {MAX_WORDS:,} tokens")
    fragments: list[Chain] = []
    problems = list(islice(_misspellings(lines, vocabulary), MAX_MISSPELLINGS))
    for parsed in map(parse, lines):
        if isinstance(parsed, Problem):
            problems.append(_with_escape(parsed, lines, vocabulary))
        else:
            fragments += parsed
    interpretation = Interpretation(fragments)
    problems += interpretation.problems
    problems += _shared_words(interpretation, vocabulary)
    if pasted := next((line for line in lines if line.set_aside), None):
        message = "another item starts here: everything from `% ID` on is set aside"
        problems.append(Problem("warning", message, Place(pasted.number, 1, len(pasted.text))))
    problems.sort(key=lambda problem: problem.place or Place(0))
    line_break = "\r\n" if "\r\n" in text else "\n"
    return Script(
        sentence, line_break, lines, fragments, interpretation, tuple(dict.fromkeys(problems))
    )


def _too_long(sentence: Sentence, limit: str) -> Script:
    problem = Problem("error", f"an annotation {limit}: split the sentence", Place(1))
    return Script(sentence, "\n", [], [], Interpretation([]), (problem,))
