"""An analysis as CoNLL-U's token lines, and back."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from operator import itemgetter
from typing import Literal, NamedTuple, TypeVar

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.ud.value import (
    BLANK,
    RANGE,
    EmptyNode,
    Id,
    Range,
    Row,
    UdAnalysis,
    empty,
    range_id,
)
from parser_backend.problem import LINE_BREAK, Place, Problem
from parser_backend.sentence import Sentence

# CoNLL-U's token lines, cut into cells. Both the notation and the file format read them.


COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")

Kind = Literal["word", "range", "empty"]

_KINDS: dict[str | None, Kind] = {None: "word", "-": "range", ".": "empty"}
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_SPACED_CELL = re.compile(r"[^ \t]+")
_WIDELY_SPACED_CELL = re.compile(r"[^ \t]+(?: [^ \t]+)*")


class TokenLine(NamedTuple):
    """One line of CoNLL-U, split into cells.

    `first` and `second` are the numbers in its ID: 3 and 0, or 3 and 4 for `3-4` and `3.4`.
    """

    number: int
    kind: Kind
    first: int
    second: int
    cells: list[str]
    text: str

    @property
    def form(self) -> str:
        return self.cells[1]

    @property
    def places(self) -> list[Place]:
        return [Place(self.number, start + 1, len(cell)) for start, cell in _cut(self.text)]

    def problem(self, column: str, message: str, *fixes: str) -> Problem:
        return Problem("error", message, self.places[COLUMNS.index(column)], fixes=fixes)


def _numbered(text: str, start: int = 1) -> Iterator[tuple[int, str]]:
    return enumerate(LINE_BREAK.split(text), start)


def cut_lines(lines: Iterable[tuple[int, str]]) -> tuple[list[TokenLine], list[Problem]]:
    """Split CoNLL-U lines into cells, and report non-blank lines that lack an ID or ten cells.

    >>> lines, problems = cut_lines([(1, "1 Hi hi INTJ _ _ 0 root _ _"), (2, "2 !")])
    >>> lines[0].cells[3], problems[0].message
    ('INTJ', 'this line has 2 columns, not 10: separate them with tabs, and write `_` for a blank')
    """
    cut, problems = [], []
    for number, line in lines:
        text = line.rstrip(" \t")
        cells = text.split("\t")
        if len(cells) != len(COLUMNS) or " " in text or "" in cells:
            cells = [cell.strip(" ") or BLANK for _, cell in _cut(text)]
        if len(cells) == len(COLUMNS) and (id := _read_id(cells[0])):
            cut.append(TokenLine(number, *id, cells, text))
        elif line.strip():
            problems.append(_unreadable(number, cells, text))
    return cut, problems


def misnumbering(lines: list[TokenLine]) -> Problem | None:
    """Report the first ID that is out of sequence, if any."""
    words = rank = range_end = 0
    for line in lines:
        if line.kind == "word":
            words, rank = words + 1, 0
            due = str(words)
        elif line.kind == "empty":
            rank += 1
            due = f"{words}.{rank}"
        elif words < range_end:
            return line.problem("id", f"the range `{line.cells[0]}` overlaps the one before it")
        else:
            range_end = max(line.second, words + 2)
            due = f"{words + 1}-{range_end}"
        if line.cells[0] != due:
            message = f"the ID `{line.cells[0]}` is out of sequence: `{due}` is due here"
            return line.problem("id", message, due)
    if words < range_end:
        last = next(line for line in reversed(lines) if line.kind == "range")
        return last.problem("id", f"the range `{last.cells[0]}` runs past the last word")
    return None


@lru_cache(maxsize=1 << 12)
def _read_id(cell: str) -> tuple[Kind, int, int] | None:
    match = _ID.fullmatch(cell)
    return (_KINDS[match[2]], int(match[1]), int(match[3] or 0)) if match else None


def _unreadable(number: int, cells: list[str], text: str) -> Problem:
    if cells[0].startswith("#"):
        message = "a comment cannot stand among the words: it belongs in the sentence's metadata"
        return Problem("error", message, Place(number, 1, len(text)), fixes=("",))
    if len(cells) != len(COLUMNS):
        count = "1 column" if len(cells) == 1 else f"{len(cells)} columns"
        advice = "separate them with tabs, and write `_` for a blank"
        message = f"this line has {count}, not 10: {advice}"
        return Problem("error", message, Place(number, 1, len(text)))
    advice = "write `3` for a word, `3-4` for a range or `3.1` for an empty node"
    place = Place(number, text.find(cells[0]) + 1 or 1, len(cells[0]))
    return Problem("error", f"`{cells[0]}` is not an ID: {advice}", place)


def _cut(text: str) -> list[tuple[int, str]]:
    """Each cell with its offset: cut at tabs, else at wide gaps, else at any white space."""
    cells = text.split("\t")
    if len(cells) != len(COLUMNS):
        spaced, wide = (
            [(match.start(), match[0]) for match in pattern.finditer(text)]
            for pattern in (_SPACED_CELL, _WIDELY_SPACED_CELL)
        )
        if len(wide) == len(COLUMNS):
            return wide
        # Among tabs, a space inside a cell must not make up for a missing column.
        if len(cells) == 1 or (len(spaced) == len(COLUMNS) and _could_be_head(spaced[6][1])):
            return spaced
    starts = accumulate((len(cell) + 1 for cell in cells), initial=0)
    return list(zip(starts, cells, strict=False))


def _could_be_head(cell: str) -> bool:
    return cell == BLANK or cell.isdecimal()


T = TypeVar("T")

_is_head = lru_cache(maxsize=1 << 12)(re.compile(r"_|0|[1-9][0-9]{0,8}").fullmatch)
_BLANK_ROW = Row()
_WIDTH = len(COLUMNS)
_FEATURES = ("id", None, *COLUMNS[2:])
_USE_TOKEN_TOOLS = "every layer shares the tokens, so change them with the token tools"


class NotationRow(NamedTuple):
    """The content of one CoNLL-U line. `id` is CoNLL-U's, and `node` the graph's."""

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


def entries(value: UdAnalysis, sentence: Sentence) -> list[NotationRow]:
    """Words, ranges and empty nodes in the order of their lines."""
    rows = value.words
    words = [
        NotationRow("word", *_names(n), form, rows[n]) for n, form in enumerate(sentence.words)
    ]
    return _interleaved(words, _other_entries(value, sentence))


def write(value: UdAnalysis, sentence: Sentence) -> str:
    return "\n".join(written_lines(value, sentence))


def written_lines(value: UdAnalysis, sentence: Sentence) -> list[str]:
    rows = value.words
    words = [_line(n + 1, form, rows[n]) for n, form in enumerate(sentence.words)]
    others = [(after, _line(e.id, e.form, e.row)) for after, e in _other_entries(value, sentence)]
    return _interleaved(words, others)


def rewrite(text: str, value: UdAnalysis, sentence: Sentence) -> str:
    """Write `value` in the layout of `text`. Lines stay as typed unless their cells differ."""
    lines, _ = cut_lines(_numbered(text))
    typed = dict(_numbered(text))
    as_typed = {tuple(line.cells): typed[line.number] for line in lines}
    written = [as_typed.get(e.cells) or "\t".join(e.cells) for e in entries(value, sentence)]
    for number, line in typed.items():
        if lines and not line.strip():
            written.insert(number - 1 if number < lines[-1].number else len(written), line)
    return "\n".join(written)


def read(text: str, sentence: Sentence) -> Reading[UdAnalysis]:
    if not text.strip():
        return Reading(empty(sentence))
    lines, problems = cut_lines(_numbered(text))
    mentions = tuple(mention for line in lines for mention in _mentions(line))
    if not problems:
        misnumbered = misnumbering(lines)
        problems = [misnumbered] if misnumbered else _other_tokens(lines, sentence)
    problems += unreadable_heads(lines)
    value = None if problems else interpret((line.cells for line in lines), sentence)
    return Reading(value, tuple(problems), mentions)


def restore(text: str, sentence: Sentence) -> UdAnalysis | None:
    """Read a text that `write` produced, checking only its forms and heads."""
    lines = [line.split("\t") for line in text.split("\n")]
    forms = tuple([cells[1] for cells in lines if len(cells) == _WIDTH and cells[0].isdecimal()])
    with suppress(ValueError, IndexError):  # The text was damaged after it was written.
        if forms == sentence.words and all(map(_is_head, [cells[6] for cells in lines])):
            return interpret(lines, sentence)
    return read(text, sentence).value


def interpret(lines: Iterable[Sequence[str]], sentence: Sentence) -> UdAnalysis:
    """Build an analysis from lines of cells that fit the sentence and have readable heads."""
    words, ranges, empty_nodes = [], [], []
    for id, form, lemma, upos, xpos, feats, head, deprel, deps, misc in lines:
        row = Row(
            lemma, upos, xpos, feats, None if head == BLANK else int(head), deprel, deps, misc
        )
        if id.isdecimal():
            words.append(row)
        elif "." in id:
            after, rank = map(int, id.split("."))
            empty_nodes.append(EmptyNode(after, rank, form, row))
        elif row != _BLANK_ROW:
            ranges.append(Range(sentence.token_numbers[len(words)], row))
    return UdAnalysis(tuple(words), tuple(ranges), tuple(empty_nodes))


def unreadable_heads(lines: list[TokenLine]) -> list[Problem]:
    return [_unreadable_head(line) for line in lines if not _is_head(line.cells[6])]


@lru_cache(maxsize=1 << 12)
def _names(word: int) -> tuple[str, str]:
    return str(word + 1), word_id(word)


def _line(id: int | str, form: str, row: Row) -> str:
    lemma, upos, xpos, feats, head, deprel, deps, misc = row
    written = BLANK if head is None else head
    return f"{id}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats}\t{written}\t{deprel}\t{deps}\t{misc}"


def _other_entries(value: UdAnalysis, sentence: Sentence) -> list[tuple[int, NotationRow]]:
    """Empty nodes and ranges in their order, each with the number of words before it."""
    others = [
        (after, NotationRow("empty", f"{after}.{rank}", Id(after, rank).node, form, row))
        for after, rank, form, row in value.empty_nodes
        if after <= len(sentence.words)
    ]
    ranges, extra_words = dict(value.ranges), 0
    for number, token in [pair for pair in enumerate(sentence.tokens) if pair[1].parts]:
        word, row = number + extra_words, ranges.get(number, _BLANK_ROW)
        span = f"{word + 1}-{word + len(token.parts)}"
        others.append((word, NotationRow("range", span, range_id(word), token.form, row)))
        extra_words += len(token.parts) - 1
    return sorted(others, key=itemgetter(0))


def _interleaved(words: list[T], others: Sequence[tuple[int, T]]) -> list[T]:
    for after, other in reversed(others):
        words.insert(after, other)
    return words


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
    """Report where the lines' words and ranges differ from the sentence's."""
    blank = UdAnalysis((Row(),) * len(sentence.words))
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
