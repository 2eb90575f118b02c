"""An analysis as CoNLL-U's token lines, and back."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from parser_backend.graph import ROOT, word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.ud.lines import COLUMNS, TokenLine, cut_lines, misnumbering, numbered
from parser_backend.layers.ud.value import BLANK, Analysis, EmptyNode, Range, Row
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

_HEAD = re.compile(r"_|0|[1-9][0-9]{0,8}")
_FEATURES = ("id", None, *COLUMNS[2:])
_USE_TOKEN_TOOLS = "every layer shares the tokens, so change them with the token tools"


class Entry(NamedTuple):
    """What one line says. `id` is CoNLL-U's, and `node` the graph's."""

    kind: Literal["word", "range", "empty"]
    id: str
    node: str
    form: str
    row: Row

    @property
    def cells(self) -> tuple[str, ...]:
        lemma, upos, xpos, feats, head, deprel, deps, misc = self.row
        written = BLANK if head is None else str(head)
        return self.id, self.form, lemma, upos, xpos, feats, written, deprel, deps, misc


def node_id(number: int, rank: int = 0) -> str:
    """The graph's id for CoNLL-U's `number` or `number.rank`.

    >>> node_id(0), node_id(3), node_id(3, 1), node_id(0, 1)
    ('root', 'w2', 'empty:w2+1', 'empty:root+1')
    """
    word = word_id(number - 1) if number else ROOT
    return f"empty:{word}+{rank}" if rank else word


def entries(value: Analysis, sentence: Sentence) -> Iterator[Entry]:
    """Words, ranges and empty nodes in the order of their lines."""
    ranges = dict(value.ranges)
    empty_nodes: dict[int, list[Entry]] = {}
    for after, rank, form, row in value.empty_nodes:
        entry = Entry("empty", f"{after}.{rank}", node_id(after, rank), form, row)
        empty_nodes.setdefault(after, []).append(entry)
    yield from empty_nodes.get(0, ())
    word = 0
    for number, token in enumerate(sentence.tokens):
        if token.parts:
            span = f"{word + 1}-{word + len(token.parts)}"
            yield Entry("range", span, _range_id(word), token.form, ranges.get(number, Row()))
        for form in token.words:
            yield Entry("word", str(word + 1), word_id(word), form, value.words[word])
            word += 1
            yield from empty_nodes.get(word, ())


def write(value: Analysis, sentence: Sentence) -> str:
    return "\n".join("\t".join(entry.cells) for entry in entries(value, sentence))


def read(text: str, sentence: Sentence) -> Reading[Analysis]:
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


def line_node(line: TokenLine) -> str:
    return _range_id(line.first - 1) if line.kind == "range" else node_id(line.first, line.second)


def _range_id(first_word: int) -> str:
    return f"range:{word_id(first_word)}"


def _unreadable_head(line: TokenLine) -> Problem:
    head = line.cells[6]
    if ends := re.fullmatch(r"([0-9]+)-([0-9]+)", head):
        message = f"the range `{head}` cannot be a head: choose one of its words"
        return line.problem("head", message, *ends.groups())
    if re.fullmatch(r"[0-9]+\.[0-9]+", head):
        return line.problem("head", f"the empty node `{head}` can be a head only in DEPS")
    return line.problem("head", f"`{head}` is not a head: write a word's ID, or 0 for the root")


def _mentions(line: TokenLine) -> list[Mention]:
    node = line_node(line)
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
