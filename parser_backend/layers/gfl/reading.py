"""From GFL text to an analysis, with everything that is wrong on the way."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.gfl.interpretation import Interpretation
from parser_backend.layers.gfl.lexing import Lexeme, Line, lex
from parser_backend.layers.gfl.misnaming import misspellings, shared_words, with_escape
from parser_backend.layers.gfl.picture import node_ids
from parser_backend.layers.gfl.syntax import Chain, Term, parse
from parser_backend.layers.gfl.value import ROOT, Analysis, Fudge, Lexical, Node
from parser_backend.layers.gfl.vocabulary import Vocabulary
from parser_backend.problem import Place, Problem, has_errors
from parser_backend.sentence import Sentence

MAX_LENGTH = 50_000
MAX_WORDS = 1000
MAX_MISSPELLINGS = 100


@dataclass(frozen=True)
class Script:
    """An annotation as it was typed, and what each piece of it means."""

    sentence: Sentence
    line_break: str
    lines: list[Line]
    fragments: list[Chain]
    interpretation: Interpretation
    problems: tuple[Problem, ...]

    @cached_property
    def analysis(self) -> Analysis | None:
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

    def reading(self) -> Reading[Analysis]:
        return Reading(self.analysis, self.problems, tuple(self._mentions()))

    def _mentions(self) -> Iterator[Mention]:
        ids: Mapping[Node, str] = node_ids(self.analysis or Analysis())
        holders = {n: ids[node] for node in ids if isinstance(node, Lexical) for n in node.words}
        named: dict[Lexeme, Node] = {}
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
    """Read all that can be read of a text.

    >>> script = read_script("the > cat", Sentence.from_forms("the cat saw the dog".split()))
    >>> print(script.problems[0].describe("example"))
    example:1:1: error: `the` occurs twice: write `the~1` or `the~2`
    """
    if len(text) > MAX_LENGTH:
        return _too_long(sentence, f"holds at most {MAX_LENGTH:,} characters")
    vocabulary = Vocabulary(sentence.words)
    lines = lex(text, vocabulary)
    if len({lexeme.words for line in lines for lexeme in line.lexemes} - {()}) > MAX_WORDS:
        return _too_long(sentence, f"names at most {MAX_WORDS:,} tokens")
    fragments: list[Chain] = []
    problems = list(islice(misspellings(lines, vocabulary), MAX_MISSPELLINGS))
    for parsed in map(parse, lines):
        if isinstance(parsed, Problem):
            problems.append(with_escape(parsed, lines, vocabulary))
        else:
            fragments += parsed
    interpretation = Interpretation(fragments)
    problems += interpretation.problems
    problems += shared_words(interpretation, vocabulary)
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
