"""Reading and writing indented PENMAN, with alignments as `~e.3`."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import penman
from penman.tree import Node as PenmanNode

from parser_backend.layers.amr.value import (
    CONCEPT,
    MAX_DEPTH,
    MAX_SIZE,
    STRING,
    SYMBOL,
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    Target,
    Words,
    fresh_variable,
    name_sites,
    read_alignment,
    write_alignment,
)
from parser_backend.layers.base import Mention, Reading
from parser_backend.problem import LINE_BREAK, Place, Problem

ALIGNMENT = r"~(?:[a-zA-Z]\.?)?[0-9]{1,9}(?:,[0-9]{1,9})*(?![^\s():/])"
_LEXEME = re.compile(
    rf"""(?P<comment>\#.*) | (?P<open>\() | (?P<close>\)) | (?P<slash>/)
    | (?: (?P<string>{STRING}) | (?P<role>:(?:{SYMBOL})?) | (?P<symbol>{SYMBOL}) )
      (?:[ \t]*(?P<alignment>{ALIGNMENT}))?
    | (?P<quote>".*) | (?P<tilde>~[^\s()]*)""",
    re.VERBOSE,
)
_ALIGNABLE = ("string", "role", "symbol")


class AmrLexeme(NamedTuple):
    """One token of PENMAN text.

    `kind` is a group's name in the pattern above. `place` leaves out the alignment.
    """

    kind: str
    text: str
    place: Place
    words: Words = ()


def lex(text: str) -> Iterator[AmrLexeme]:
    """Cut PENMAN text into tokens.

    >>> [(lexeme.kind, lexeme.words) for lexeme in lex(':op1 "a (b)"~e.2')]
    [('role', ()), ('string', (2,))]
    """
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        for match in _LEXEME.finditer(line):
            kind, words = match.lastgroup or "", Words()
            if kind == "alignment":
                kind, words = next(filter(match.group, _ALIGNABLE)), read_alignment(match[kind])
            place = Place(number, match.start() + 1, len(match[kind]))
            yield AmrLexeme(kind, match[kind], place, words)


# From lexemes to an AMR.
#
# A slip whose meaning is plain, such as a concept without a variable, is an error that still gives
# a value: the picture keeps up with typing, and writing the value mends the text.


_STRAYS = {
    "quote": 'this `"` is never closed: a quote inside a string is written `\\"`',
    "tilde": "an alignment follows a concept, role or constant, and looks like `~e.3` or `~e.3,4`",
}


class Places(NamedTuple):
    """Where a site is written. `target` is its variable or its constant."""

    target: Place
    role: Place | None = None
    concept: Place | None = None


class AmrParse(NamedTuple):
    """A parsed AMR. `places` says where each of its sites is written."""

    value: Amr | None
    problems: tuple[Problem, ...] = ()
    places: tuple[Places, ...] = ()


class _UnreadableError(Exception):
    pass


def parse(text: str) -> AmrParse:
    """Parse PENMAN text, keeping the place of each part.

    >>> parse("(r / rain-01 :time)").problems[0].describe("text")
    'text:1:14: error: `:time` has no value'
    """
    parser = _Parser([lexeme for lexeme in lex(text) if lexeme.kind != "comment"])
    try:
        value = parser.graph()
    except _UnreadableError:
        return AmrParse(None, (parser.problems[-1], *parser.problems[:-1]))
    return AmrParse(value, tuple(parser.problems), tuple(parser.places))


class _Parser:
    def __init__(self, lexemes: list[AmrLexeme]) -> None:
        self.problems: list[Problem] = []
        self.places: list[Places] = []
        self._ahead = deque(lexemes)
        pairs = list(pairwise(lexemes))
        self._variables = {first.text for first, second in pairs if second.kind == "slash"}
        self._taken = self._variables | {after.text for it, after in pairs if it.kind == "role"}
        self._declared: set[str] = set()

    def graph(self) -> Amr:
        trees = []
        while self._ahead:
            if opening := self._take("open"):
                trees.append(self._instance(opening, None, 1))
            elif trees and (closing := self._take("close")):
                self._slip("this `)` closes nothing", closing.place, "")
            elif trees and self._ahead[0].kind == "role":
                raise self._unexpected("comes after the graph's last `)`: a `)` above is too early")
            else:
                raise self._unexpected("stands outside the graph, which is like `(b / boy)`")
        return Amr(tuple(trees))

    def _instance(self, opening: AmrLexeme, role: Place | None, depth: int) -> Instance:
        if depth > MAX_DEPTH:
            raise self._fault(f"brackets can nest at most {MAX_DEPTH} deep", opening.place)
        first = concept = self._take("symbol")
        if not first:
            raise self._fault("a variable and a concept must follow `(`", opening.place)
        if slash := self._take("slash"):
            concept = self._take("symbol", "string")
        if not concept:
            raise self._fault("a concept must follow `/`", (slash or first).place)
        variable = self._declare(first, concept)
        self._note(Places(first.place, role, concept.place))
        branches = []
        while label := self._take("role"):
            branches.append(Branch(label.text, self._target(label, depth), label.words))
        self._close(opening)
        return Instance(variable, concept.text, tuple(branches), concept.words or first.words)

    def _declare(self, written: AmrLexeme, concept: AmrLexeme) -> str:
        name = written.text
        if written is concept and name in self._variables and name != "i":
            message = f"to mention `{name}` again, write it without brackets"
            raise self._fault(message, written.place)
        if written is concept or name in self._declared:
            name = fresh_variable(concept.text, self._taken)
            self._taken.add(name)
        if written is concept:
            fix = f"{name} / {concept.text}"
            self._slip(f"`{concept.text}` needs a variable: `{fix}`", written.place, fix)
        elif name != written.text:
            self._slip(f"the variable `{written.text}` is declared twice", written.place, name)
        self._declared.add(name)
        return name

    def _target(self, role: AmrLexeme, depth: int) -> Target:
        if role.text == ":":
            raise self._fault("the name of a role must follow `:`", role.place)
        if opening := self._take("open"):
            return self._instance(opening, role.place, depth + 1)
        if not (atom := self._take("symbol", "string")):
            raise self._fault(f"`{role.text}` has no value", role.place)
        self._note(Places(atom.place, role.place))
        return (Reference if atom.text in self._variables else Constant)(atom.text, atom.words)

    def _close(self, opening: AmrLexeme) -> None:
        if self._take("close"):
            return
        if self._ahead and self._ahead[0].kind == "slash":
            raise self._unexpected("belongs in brackets, between a variable and a concept")
        if self._ahead:
            raise self._unexpected("needs a role before it, such as `:mod`")
        self._slip("this `(` is never closed", opening.place)

    def _note(self, places: Places) -> None:
        if len(self.places) == MAX_SIZE:
            raise self._fault(f"a graph can have at most {MAX_SIZE:,} parts", places.target)
        self.places.append(places)

    def _take(self, *kinds: str) -> AmrLexeme | None:
        return self._ahead.popleft() if self._ahead and self._ahead[0].kind in kinds else None

    def _slip(self, message: str, place: Place, *fixes: str) -> None:
        self.problems.append(Problem("error", message, place, fixes=fixes))

    def _fault(self, message: str, place: Place) -> _UnreadableError:
        if self._ahead and (stray := self._ahead[0]).kind in _STRAYS:
            message, place = _STRAYS[stray.kind], stray.place
        self._slip(message, place)
        return _UnreadableError()

    def _unexpected(self, complaint: str) -> _UnreadableError:
        return self._fault(f"`{self._ahead[0].text}` {complaint}", self._ahead[0].place)


INDENT = 4

_OLD_ALIGNMENT = re.compile(rf"^[ \t]*{ALIGNMENT}")


def read(text: str) -> Reading[Amr]:
    """Read PENMAN text as a value, with its problems.

    >>> read("(i / i :mod (b / i))").require().instances["b"].concept
    'i'
    """
    value, problems, places = parse(text)
    return Reading(value, problems, tuple(_mentions(value, places)) if value else ())


def write(value: Amr, *, one_line: bool = False) -> str:
    """Write an AMR as indented PENMAN.

    >>> print(write(read("(s/sleep-01~e.1 :polarity - :ARG0(c/cat))").require()))
    (s / sleep-01~e.1 :polarity -
        :ARG0 (c / cat))
    """
    indent = None if one_line else INDENT
    return "\n".join(penman.format(to_penman(tree), indent, compact=True) for tree in value.trees)


def realign(text: str, value: Amr) -> str:
    """Replace the alignments in `text` with those of `value`, which is otherwise the same AMR.

    >>> realign("(r/rain-01~e.7)  # wet", read("(r / rain-01~e.1)").require())
    '(r/rain-01~e.1)  # wet'
    """
    lines = LINE_BREAK.split(text)
    marks = []
    for site, places in zip(value.sites, parse(text).places, strict=True):
        marks += [(places.role, site.role_words), (places.target, ())]
        marks.append((places.concept or places.target, site.target.words))
    for place, words in reversed(dict(marks).items()):
        if place:
            line, end = lines[place.line - 1], place.column - 1 + place.length
            rest = _OLD_ALIGNMENT.sub("", line[end:])
            lines[place.line - 1] = line[:end] + write_alignment(words) + rest
    return "\n".join(lines)


def to_penman(instance: Instance) -> penman.Tree:
    return penman.Tree(_node(instance))


def _node(instance: Instance) -> PenmanNode:
    concept = ("/", instance.concept + write_alignment(instance.words))
    branches = ((b.role + write_alignment(b.words), _target(b.target)) for b in instance.branches)
    return instance.variable, [concept, *branches]


def _target(target: Target) -> PenmanNode | str:
    if isinstance(target, Instance):
        return _node(target)
    text = target.text if isinstance(target, Constant) else target.variable
    return text + write_alignment(target.words)


def _mentions(value: Amr, places: tuple[Places, ...]) -> Iterator[Mention]:
    for names, (target, role, concept) in zip(name_sites(value), places, strict=True):
        if role:
            yield Mention(role, names.node, names.role_feature)
        yield Mention(target, names.node)
        if concept:
            yield Mention(concept, names.node, CONCEPT)
