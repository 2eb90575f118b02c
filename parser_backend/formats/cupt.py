"""PARSEME's CoNLL-U Plus. In the eleventh column, `1:VID` starts an expression and `1` goes on."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from parser_backend.formats.base import Format, Output
from parser_backend.formats.conllu_plus import Extension, Row, RowError, WideTable
from parser_backend.formats.marking import is_mark, marked, marks_for
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.mwe.inventory import STRENGTHS, STRONG
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Field, Sentence

NAME = "cupt"
NONE, UNSAID = "*", "_"

_TABLE = WideTable(NAME, further=1)
_HEADER, _SOURCE_ID = "global.columns", "source_sent_id"
_COLUMNS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE"
_DECLARATION = re.compile(rf"#\s*{re.escape(_HEADER)}\s*=(.*)")
_CODE = re.compile(r"([0-9]{1,9})(?::([^;]+))?")
_CELL = re.compile(rf"[*_]|{_CODE.pattern}(;{_CODE.pattern})*")


def sniff(opening: list[str]) -> float:
    declared = any(_DECLARATION.match(line) and "PARSEME:MWE" in line for line in opening)
    fit = _TABLE.share_of(opening, lambda cells: bool(_CELL.fullmatch(cells[0])))
    return 1.0 if declared or (fit > 0.5 and any(line.endswith(NONE) for line in opening)) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for number, line in islice(source.lines(), 20):
        if (declared := _DECLARATION.match(line)) and declared[1].split() != _COLUMNS.split():
            raise InputError(f"{source.name}:{number}: only these columns are read: {_COLUMNS}")
    return _TABLE.read(source, _extended)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    yield f"# {_HEADER} = {_COLUMNS}\n"
    yield from _TABLE.write(_extensions(items, output), output)


def _extended(item: Item, rows: Sequence[Row]) -> Item:
    sentence = item.sentence
    is_blind = all(row.cells == [UNSAID] for row in rows)
    annotations = () if is_blind else marked({"mwe": _expressions(rows)}, sentence.metadata)
    fields = tuple(f for f in sentence.metadata if f.key != _HEADER and not is_mark(f))
    source_id = str(sentence.get(_SOURCE_ID) or "").rpartition(" ")[2]
    sentence = replace(sentence, id=sentence.id or source_id.strip(".") or None, metadata=fields)
    return replace(item, sentence=sentence, annotations=(*item.annotations, *annotations))


def _expressions(rows: Sequence[Row]) -> Groups:
    words, categories = defaultdict(set), dict[str, str]()
    for word, row in enumerate(rows):
        if not _CELL.fullmatch(cell := "".join(row.cells[0].split())):
            raise RowError(row, f"`{cell}` is not `*`, `_`, or numbers such as `1:VID;2`")
        for number, category in _CODE.findall(cell):
            words[number].add(word)
            if category and categories.setdefault(number, category) != category:
                raise RowError(row, f"expression {number} is already a `{categories[number]}`")
    return ordered(Group(tuple(sorted(w)), categories.get(n, STRONG)) for n, w in words.items())


def _extensions(items: Iterable[Item], output: Output) -> Iterator[Extension]:
    uncategorised = 0
    for number, item in enumerate(items, 1):
        tree, annotation = output.choose_each(item, ("ud", "mwe"))
        if not item.sentence.tokens:
            output.left_out["sentences without tokens"] += 1
            continue
        sentence = _identified(item.sentence, number)
        marks = marks_for({"mwe": annotation}) if annotation else ()
        sentence = replace(sentence, metadata=(*sentence.metadata, *marks))
        value, filler = (annotation.value, NONE) if annotation else ((), UNSAID)
        uncategorised += sum(group.label in STRENGTHS for group in value)
        cells = [[codes or filler] for codes in _codes(value, len(sentence.words))]
        yield Extension(Item(sentence, (tree,) if tree else ()), cells, filler)
    if uncategorised:
        output.cautions.append(
            f"PARSEME's validator wants a category for every expression, and {uncategorised:,}"
            " are only `strong` or `weak`"
        )


def _identified(sentence: Sentence, number: int) -> Sentence:
    """PARSEME has a comment of its own in place of `sent_id`."""
    if sentence.origin == NAME:
        return sentence if sentence.get("sent_id") else replace(sentence, id=None)
    if sentence.get(_SOURCE_ID):
        return sentence
    source_id = Field(_SOURCE_ID, f". . {'_'.join((sentence.id or str(number)).split())}")
    return replace(sentence, metadata=(*sentence.metadata, source_id))


def _codes(value: Groups, length: int) -> list[str]:
    codes: list[list[str]] = [[] for _ in range(length)]
    for number, (words, label) in enumerate(value, 1):
        category = re.sub(r"[\s;]", "_", label)
        for word in words:
            codes[word].append(f"{number}:{category}" if word == words[0] else str(number))
    return [";".join(each) for each in codes]


FORMAT = Format(NAME, "PARSEME multiword expressions", ".cupt", ("mwe", "ud"), sniff, read, write)
