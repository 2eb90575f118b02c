"""An analysis as CoNLL-U's token lines, and back."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.ud.ids import RANGE, Id, range_id
from parser_backend.layers.ud.lines import (
    COLUMNS,
    Kind,
    TokenLine,
    cut_lines,
    misnumbering,
    numbered,
)
from parser_backend.layers.ud.spacing import empty
from parser_backend.layers.ud.value import BLANK, Analysis, EmptyNode, Range, Row
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

_HEAD = re.compile(r"_|0|[1-9][0-9]{0,8}")
_FEATURES = ("id", None, *COLUMNS[2:])
_USE_TOKEN_TOOLS = "every layer shares the tokens, so change them with the token tools"


class Entry(NamedTuple):
    """What one line says. `id` is CoNLL-U's, and `node` the graph's."""

    kind: Kind
    id: str
    node: str
    form: str
    row: Row

    def problem(self, column: str, message: str, *fixes: str) -> Problem:
        # The graph has no node for a range, so its first word stands for it there.
        nodes = dict.fromkeys([self.node, self.node.removeprefix(RANGE)])
        return Problem("error", message, nodes=tuple(nodes), feature=column, fixes=fixes)

    @property
    def cells(self) -> tuple[str, ...]:
        lemma, upos, xpos, feats, head, deprel, deps, misc = self.row
        written = BLANK if head is None else str(head)
        return self.id, self.form, lemma, upos, xpos, feats, written, deprel, deps, misc


def entries(value: Analysis, sentence: Sentence) -> Iterator[Entry]:
    """Words, ranges and empty nodes in the order of their lines."""
    ranges = dict(value.ranges)
    empty_nodes: dict[int, list[Entry]] = {}
    for after, rank, form, row in value.empty_nodes:
        entry = Entry("empty", f"{after}.{rank}", Id(after, rank).node, form, row)
        empty_nodes.setdefault(after, []).append(entry)
    yield from empty_nodes.get(0, ())
    word = 0
    for number, token in enumerate(sentence.tokens):
        if token.parts:
            span = f"{word + 1}-{word + len(token.parts)}"
            yield Entry("range", span, range_id(word), token.form, ranges.get(number, Row()))
        for form in token.words:
            yield Entry("word", str(word + 1), word_id(word), form, value.words[word])
            word += 1
            yield from empty_nodes.get(word, ())


def write(value: Analysis, sentence: Sentence) -> str:
    return "\n".join("\t".join(entry.cells) for entry in entries(value, sentence))


def rewrite(text: str, value: Analysis, sentence: Sentence) -> str:
    """`value` in the layout of `text`, whose lines stay as typed unless their cells differ."""
    lines, _ = cut_lines(numbered(text))
    typed = dict(numbered(text))
    as_typed = {tuple(line.cells): typed[line.number] for line in lines}
    written = [as_typed.get(e.cells) or "\t".join(e.cells) for e in entries(value, sentence)]
    for number, line in typed.items():
        if lines and not line.strip():
            written.insert(number - 1 if number < lines[-1].number else len(written), line)
    return "\n".join(written)


def read(text: str, sentence: Sentence) -> Reading[Analysis]:
    if not text.strip():
        return Reading(empty(sentence))
    lines, problems = cut_lines(numbered(text))
    mentions = tuple(mention for line in lines for mention in _mentions(line))
    if not problems:
        misnumbered = misnumbering(lines)
        problems = [misnumbered] if misnumbered else _other_tokens(lines, sentence)
    problems += unreadable_heads(lines)
    return Reading(None if problems else interpret(lines, sentence), tuple(problems), mentions)


def interpret(lines: list[TokenLine], sentence: Sentence) -> Analysis:
    """The value of lines that fit the sentence and whose heads are readable."""
    words, ranges, empty_nodes = [], [], []
    for line in lines:
        _, form, lemma, upos, xpos, feats, head, deprel, deps, misc = line.cells
        row = Row(
            lemma, upos, xpos, feats, None if head == BLANK else int(head), deprel, deps, misc
        )
        if line.kind == "word":
            words.append(row)
        elif line.kind == "empty":
            empty_nodes.append(EmptyNode(line.first, line.second, form, row))
        elif row != Row():
            ranges.append(Range(sentence.token_numbers[line.first - 1], row))
    return Analysis(tuple(words), tuple(ranges), tuple(empty_nodes))


def unreadable_heads(lines: list[TokenLine]) -> list[Problem]:
    return [_unreadable_head(line) for line in lines if not _HEAD.fullmatch(line.cells[6])]


def _line_node(line: TokenLine) -> str:
    return range_id(line.first - 1) if line.kind == "range" else Id(line.first, line.second).node


def _unreadable_head(line: TokenLine) -> Problem:
    head = line.cells[6]
    if ends := re.fullmatch(r"([0-9]+)-([0-9]+)", head):
        message = f"the range `{head}` cannot be a head: choose one of its words"
        return line.problem("head", message, *ends.groups())
    if re.fullmatch(r"[0-9]+\.[0-9]+", head):
        return line.problem("head", f"the empty node `{head}` can be a head only in DEPS")
    return line.problem("head", f"`{head}` is not a head: write a word's ID, or 0 for the root")


def _mentions(line: TokenLine) -> list[Mention]:
    node = _line_node(line)
    return [Mention(place, node, key) for place, key in zip(line.places, _FEATURES, strict=True)]


def _other_tokens(lines: list[TokenLine], sentence: Sentence) -> list[Problem]:
    """Where the lines' words and ranges differ from the sentence's."""
    blank = Analysis((Row(),) * len(sentence.words))
    due = {entry.id: entry for entry in entries(blank, sentence)}
    problems = []
    for line in lines:
        if line.kind == "empty":
            continue
        entry = due.pop(line.cells[0], None)
        if entry is None:
            message = f"the sentence has no {line.kind} {line.cells[0]}: {_USE_TOKEN_TOOLS}"
            problems.append(line.problem("id", message))
        elif entry.form != line.form:
            message = f"the sentence has `{entry.form}` here, not `{line.form}`: {_USE_TOKEN_TOOLS}"
            problems.append(line.problem("form", message, entry.form))
    if missing := next(iter(due.values()), None):
        first = int(missing.id.partition("-")[0])
        near = next((line for line in lines if line.first >= first), lines[-1] if lines else None)
        message = f"{missing.kind} {missing.id}, `{missing.form}`, has no line: {_USE_TOKEN_TOOLS}"
        problems.append(Problem("error", message, near.places[0] if near else Place(1)))
    return problems
