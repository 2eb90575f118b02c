"""Writing a changed AMR with the line breaks, indentation and comments of its old text."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.notation import ALIGNMENT, AmrLexeme, lex, parse
from parser_backend.layers.amr.value import (
    Amr,
    Branch,
    Constant,
    Instance,
    Target,
    Words,
    write_alignment,
)
from parser_backend.problem import LINE_BREAK

_ALIGNMENT = re.compile(rf"[ \t]*{ALIGNMENT}")


class _Token(NamedTuple):
    """A lexeme, after the space and comments before it. `indent` is that of its line."""

    gap: str
    text: str
    words: Words = ()
    alignment: str = ""
    indent: int = 0


@dataclass
class _Node:
    """How an instance was written: `(`, variable, `/` and concept, then its branches, and `)`."""

    opening: list[_Token]
    branches: list["_Branch"] = field(default_factory=list)
    closing: _Token = _Token("", ")")  # noqa: RUF009


class _Branch(NamedTuple):
    """`name` is the target's variable or constant, and `target` its first token."""

    role: _Token
    name: str
    target: _Token


def keep_layout(text: str, value: Amr) -> str | None:
    r"""Write `value` in the layout of `text`. None if that is empty or has errors.

    >>> from parser_backend.layers.amr import notation
    >>> text = "(s / see-01\n  :ARG0 (c / cat)  # or dog?\n  :time (n / now))"
    >>> new = notation.read("(s / see-02 :ARG0 (c / cat) :time (n / now) :polarity -)").require()
    >>> print(keep_layout(text, new))
    (s / see-02
      :ARG0 (c / cat)  # or dog?
      :time (n / now)
      :polarity -)
    """
    old, problems, _ = parse(text)
    if not (old and old.trees and value.trees) or problems:
        return None
    return _Layout(text).write(value)


class _Layout:
    def __init__(self, text: str) -> None:
        tokens, self._end = _tokens(text)
        self._start, self._nodes = tokens[0].gap, dict[str, _Node]()
        self._tops: list[str] = []
        self._ahead = tokens[::-1]
        while self._ahead:
            self._tops.append(self._read_node())
        self._unwritten = [token for token in tokens[1:] if "#" in token.gap]
        steps = (
            branch.role.indent - node.opening[0].indent
            for node in self._nodes.values()
            for branch in node.branches
            if "\n" in branch.role.gap
        )
        # None for a graph on one line.
        self._step = next(steps, None)

    def write(self, value: Amr) -> str:
        parts = [self._start]
        for number, tree in enumerate(value.trees):
            if number:
                was_loose = tree.variable in self._tops[1:]
                parts.append(
                    self._gap(self._nodes[tree.variable].opening[0]) if was_loose else "\n"
                )
            parts.append(self._node(tree, self._nodes[self._tops[0]].opening[0].indent))
        lines = (line for token in self._unwritten for line in token.gap.split("\n"))
        comments = (f"\n{line.strip()}" for line in lines if line.strip())
        return "".join([*parts, self._end, *comments])

    def _read_node(self) -> str:
        node = _Node([self._ahead.pop() for _ in range(4)])
        self._nodes[node.opening[1].text] = node
        while (role := self._ahead.pop()).text != ")":
            target = self._ahead[-1]
            name = self._read_node() if target.text == "(" else self._ahead.pop().text
            node.branches.append(_Branch(role, name, target))
        node.closing = role
        return node.opening[1].text

    def _node(self, instance: Instance, indent: int) -> str:
        """Write an instance that starts on a line indented by `indent`."""
        old = self._nodes.get(instance.variable) or _Node(
            [_Token("", "(", indent=indent), _Token("", ""), _Token(" ", "/"), _Token(" ", "")]
        )
        bracket, variable, slash, concept = old.opening
        shift = indent - bracket.indent
        parts = ["(", self._gap(variable, shift), instance.variable, self._gap(slash, shift), "/"]
        parts += self._gap(concept, shift), _spelled(concept, instance.concept, instance.words)
        gaps = [branch.role.gap for branch in old.branches if "\n" in branch.role.gap]
        below = len(gaps[-1].rpartition("\n")[2]) + shift if gaps else indent + (self._step or 0)
        fresh = _Token(" " if self._step is None else "\n" + " " * max(below, 0), "")
        for branch, was in zip(instance.branches, _paired(instance, old), strict=True):
            gap = self._gap(was.role, shift) if was else fresh.gap
            indent = len(gap.rpartition("\n")[2]) if "\n" in gap else indent
            parts += gap, _spelled(was.role if was else fresh, branch.role, branch.words)
            gap = (self._gap(was.target, shift) if was else " ") or " " * (not _opens(branch))
            indent = len(gap.rpartition("\n")[2]) if "\n" in gap else indent
            parts += gap, self._target(branch.target, was.target if was else fresh, indent)
        return "".join([*parts, self._gap(old.closing, shift), ")"])

    def _target(self, target: Target, was: _Token, indent: int) -> str:
        if isinstance(target, Instance):
            return self._node(target, indent)
        return _spelled(was, _name(target), target.words)

    def _gap(self, token: _Token, shift: int = 0) -> str:
        self._unwritten = [each for each in self._unwritten if each is not token]
        if not shift:
            return token.gap
        return re.sub(r"\n[ \t]*", lambda line: "\n".ljust(len(line[0]) + shift), token.gap)


def _tokens(text: str) -> tuple[list[_Token], str]:
    """Split the text into tokens, and also return what follows the last."""
    lines = LINE_BREAK.split(text)
    starts = [0, *(match.end() for match in LINE_BREAK.finditer(text))]
    tokens, end = [], 0
    for lexeme in (each for each in lex(text) if each.kind != "comment"):
        line = lines[lexeme.place.line - 1]
        start = starts[lexeme.place.line - 1] + lexeme.place.column - 1
        mark = _ALIGNMENT.match(text, start + len(lexeme.text)) if lexeme.words else None
        alignment, indent = mark[0] if mark else "", len(line) - len(line.lstrip())
        tokens.append(_Token(text[end:start], lexeme.text, lexeme.words, alignment, indent))
        end = start + len(lexeme.text) + len(alignment)
    return tokens, text[end:]


def _paired(instance: Instance, old: _Node) -> list[_Branch | None]:
    """Match each branch to an old one: by role and target, or else by target, or by role."""
    found: list[_Branch | None] = [None] * len(instance.branches)
    free = list(old.branches)
    for part in (slice(0, 2), slice(0, 1), slice(1, 2)):
        for number, branch in enumerate(instance.branches):
            wanted = (_name(branch.target), branch.role)[part]
            fitting = (n for n, was in enumerate(free) if (was.name, was.role.text)[part] == wanted)
            if found[number] is None and (place := next(fitting, None)) is not None:
                found[number] = free.pop(place)
    return found


def _name(target: Target) -> str:
    return target.text if isinstance(target, Constant) else target.variable


def _opens(branch: Branch) -> bool:
    """Whether the target needs no space after its role."""
    return isinstance(branch.target, Instance) or _name(branch.target).startswith('"')


def _spelled(was: _Token, text: str, words: Words) -> str:
    return text + (was.alignment if words == was.words else write_alignment(words))


# The `#` comments in a text, which stay with their nodes when the graph is written anew.


def remarks_in(text: str) -> list[AmrLexeme]:
    return [lexeme for lexeme in lex(text) if lexeme.kind == "comment"] if "#" in text else []


def rewrite(text: str, value: Amr) -> str:
    """Write an edited AMR, keeping the comments or the custom layout of `text`.

    It is indented afresh if `text` is one line, has comments, or has the default layout.
    """
    is_laid_out = "\n" in text.strip() and not remarks_in(text)
    old = parse(text).value if is_laid_out else None
    kept = keep_layout(text, value) if old and notation.write(old) != text.strip() else None
    return kept or indented(text, value)


def indented(text: str, value: Amr) -> str:
    """Write `value` indented, with the comments of `text`. Those of deleted nodes come last.

    >>> text = "# doubtful\\n(s / see-01 :ARG0 (c / cat)) # or dog?"
    >>> print(indented(text, notation.read(text).require()))
    # doubtful
    (s / see-01
        :ARG0 (c / cat))  # or dog?
    """
    written = notation.write(value)
    if not (remarks := remarks_in(text)):
        return written
    old_lines, old, new = LINE_BREAK.split(text), _declarations(text), _declarations(written)
    above: defaultdict[int | None, list[str]] = defaultdict(list)
    beside: defaultdict[int | None, list[str]] = defaultdict(list)
    for _, remark, (line, column, _), _ in remarks:
        if old_lines[line - 1][: column - 1].strip():
            variable = next((v for v in reversed(old) if old[v] <= line), "")
            (beside if variable in new else above)[new.get(variable)].append(remark)
        elif all(declared > line for declared in old.values()):
            above[1 if written else None].append(remark)
        else:
            above[new.get(next((v for v in old if old[v] > line), ""))].append(remark)
    lines = []
    for number, content in enumerate(written.split("\n") if written else (), 1):
        indent = content[: len(content) - len(content.lstrip())]
        lines += [indent + remark for remark in above[number]]
        lines.append("  ".join([content, *beside[number]]))
    return "\n".join(lines + above[None])


def _declarations(text: str) -> dict[str, int]:
    """The line on which each variable is declared."""
    value, _, places = parse(text)
    return {
        site.target.variable: place.target.line
        for site, place in zip(value.sites if value else (), places, strict=True)
        if isinstance(site.target, Instance)
    }
