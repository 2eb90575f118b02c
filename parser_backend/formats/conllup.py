"""CoNLL-U Plus: any of CoNLL-U's columns, and any others, as a first line names them.

A column of named entities and PARSEME's column of expressions become layers. The others stay with
the sentence, and are written back beside the words that it still has.

The output has every column that any sentence came with or has filled since. A file with exactly
CoNLL-U's columns is detected as `conllu`, and one with PARSEME's as `cupt`.
"""

import json
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, tee
from tempfile import TemporaryFile
from typing import NamedTuple

from parser_backend.formats import conllu, cupt
from parser_backend.formats.base import Format, Output, own_layers
from parser_backend.formats.blocks import cells
from parser_backend.formats.iob import is_named, is_regular
from parser_backend.formats.metadata import (
    is_mark,
    marked,
    marks_for,
    original_field,
    pack_rows,
    record_in,
    rows_by_word,
    unpack_rows,
)
from parser_backend.formats.source import Source
from parser_backend.formats.wide_conllu import RowError, WideRow
from parser_backend.item import Annotation, Item
from parser_backend.layers.spans.value import OUTSIDE, Groups, from_tags, taggable, to_tags
from parser_backend.layers.ud import notation as ud_lines
from parser_backend.layers.ud.value import BLANK, NO_SPACE, respace
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Field, Sentence

NAME = "conllup"
LAYERS = ("ud", "entities", "mwe")

_HEADER = "global.columns"
_DECLARATION = re.compile(rf"\s*#\s*{re.escape(_HEADER)}\s*=(.*)")
_STANDARD = tuple(column.upper() for column in ud_lines.COLUMNS)
_ID, _FORM, _MISC = "ID", "FORM", "MISC"
_EXPRESSIONS, _ENTITIES = "PARSEME:MWE", "NE:TAG"
_NAMES_ENTITIES = re.compile(r"(.*[:_-])?(NE|NER|NERC|NAMEDENTITY|ENTITY|BIO|IOB2?)([:_-].*)?")
_LINES_BEFORE_HEADER = 20
_SAMPLE = 5000

Cells = dict[str, str]
"""One line's cells, by the names of their columns."""


class Header(NamedTuple):
    """The columns that a file declares. `entities` is the one with entity tags, if there is one."""

    columns: tuple[str, ...]
    entities: str = ""

    @property
    def recorded(self) -> list[str]:
        """The columns that a sentence's record holds."""
        return [_ID, _FORM, *(name for name in self.columns if name not in _STANDARD)]

    @property
    def unread(self) -> list[str]:
        return [name for name in self.recorded[2:] if name not in (self.entities, _EXPRESSIONS)]

    def cut(self, line: str) -> list[str]:
        row = cells(line)
        # A cell may be empty where `_` is due, and trailing tabs may be accidents.
        padded = [cell.strip() for cell in line.split("\t")][: len(self.columns)]
        is_short = len(row) < len(self.columns) == len(padded)
        return [cell or BLANK for cell in (padded if is_short else row)]


def sniff(opening: list[str]) -> float:
    """Rate a file as CoNLL-U Plus.

    The columns of CoNLL-U and of PARSEME alone have formats of their own.
    """
    columns = _declared(opening)
    return float(columns not in ((), _STANDARD, (*_STANDARD, _EXPRESSIONS)))


def read(source: Source) -> Iterator[Item | Problem]:
    table = _AsConllu(source.name, source.content, source.encoding, header=_header(source))
    return _items(table)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write the columns that any of the sentences needs.

    The first line names the columns of all the sentences, so those wait in a file.
    """
    columns: dict[str, None] = {}
    with TemporaryFile("w+", encoding="utf-8") as waiting:
        for table in _tables(items, output):
            columns |= dict.fromkeys(table.columns)
            waiting.write(json.dumps([table.comments, table.rows]) + "\n")
        names = _in_order(list(columns))
        yield f"# {_HEADER} = {' '.join(names)}\n"
        waiting.seek(0)
        for comments, rows in map(json.loads, waiting):
            lines = ("\t".join(row.get(name, BLANK) for name in names) for row in rows)
            yield "\n".join([*comments, *lines, "\n"])


def _declared(lines: Iterable[str]) -> tuple[str, ...]:
    found = (_DECLARATION.match(line) for line in islice(lines, _LINES_BEFORE_HEADER))
    names = next((match[1].split() for match in found if match), [])
    return tuple(name.upper() if name.upper() in _STANDARD else name for name in names)


def _header(source: Source) -> Header:
    opening = list(islice((line for _, line in source.lines() if line), _SAMPLE))
    header = Header(_declared(opening))
    columns = header.columns
    if not columns:
        example = f"`# {_HEADER} = ID FORM UPOS`"
        raise InputError(f"{source.name}:1: a line such as {example} must name the columns")
    if _FORM not in columns:
        cause = "this file has no FORM column, so it lacks the words: merge it with its treebank"
        raise InputError(f"{source.name}:1: {cause}")
    if twice := next((name for name in columns if columns.count(name) > 1), None):
        raise InputError(f"{source.name}:1: the column `{twice}` is named twice")
    rows = [row for line in opening if len(row := header.cut(line)) == len(columns)]
    for number, name in enumerate(columns):
        tags = [row[number] for row in rows if not row[0].startswith("#") and row[number] != "*"]
        has_tags = any(tag == OUTSIDE or is_named(tag) for tag in tags)
        is_tagged = sum(map(is_regular, tags)) > 0.9 * len(tags)
        is_named_so = _NAMES_ENTITIES.fullmatch(name.upper())
        if is_tagged and (name == _ENTITIES or (is_named_so and has_tags)):
            return header._replace(entities=name)
    return header


@dataclass(frozen=True)
class _AsConllu(Source):
    """The file in CoNLL-U's ten columns. Each line's own cells wait in `rows`."""

    header: Header = field(kw_only=True)
    rows: deque[WideRow] = field(default_factory=deque)

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        columns, count = self.header.columns, 0
        for number, line in super().raw_lines():
            row = self.header.cut(line)
            if not line.strip() or self._is_comment(line, row):
                count = 0
                yield number, "" if _DECLARATION.match(line) else line
                continue
            count += 1
            self.rows.append(WideRow(number, row))
            # A row that is too short or too long is named later, and must only keep its place.
            named = dict(zip(columns, row, strict=False))
            known = named if len(row) == len(columns) else {_ID: named.get(_ID, str(count))}
            ten = [known.get(name, str(count) if name == _ID else BLANK) for name in _STANDARD]
            yield number, "\t".join(ten) + " " * (line[-1] in " \t")

    def _is_comment(self, line: str, row: list[str]) -> bool:
        """Whether a line is a comment. Where the word comes first, `#` may also start a hashtag."""
        is_word = self.header.columns[0] != _ID and len(row) == len(self.header.columns)
        return line.lstrip().startswith("#") and (not is_word or " = " in line)


def _items(table: _AsConllu) -> Iterator[Item | Problem]:
    for item in conllu.FORMAT.read(table):
        if isinstance(item, Problem):
            yield item
            continue
        while table.rows[0].line < (item.line or 0):
            table.rows.popleft()
        try:
            yield _extended(item, _take(table.rows, item), table.header)
        except RowError as error:
            yield error.problem


def _take(waiting: deque[WideRow], item: Item) -> list[WideRow]:
    """The rows of the item's words, ranges and empty nodes."""
    sentence, tree = item.sentence, item.annotation("ud")
    count = len(sentence.words) + sum(bool(token.parts) for token in sentence.tokens)
    if tree and tree.value:
        count += len(tree.value.empty_nodes)
    elif tree and tree.text:
        count = sum(map(bool, tree.text.split("\n")))
    return [waiting.popleft() for _ in range(count)]


def _extended(item: Item, rows: Sequence[WideRow], header: Header) -> Item:
    columns, sentence = header.columns, item.sentence
    for row in rows:
        if len(row.cells) != len(columns):
            counts = f"{len(row.cells)} columns, where `{_HEADER}` names {len(columns)}"
            raise RowError(row, f"this line has {counts}")
    named = [dict(zip(columns, row.cells, strict=True)) for row in rows]
    words = [(row.line, each) for row, each in zip(rows, named, strict=True) if _is_word(each)]
    values: dict[str, Groups] = {}
    for layer, column in (("entities", header.entities), ("mwe", _EXPRESSIONS)):
        own = [WideRow(line, [each[column]]) for line, each in words if column in columns]
        if any(row.cells != [BLANK] for row in own):
            values[layer] = _groups(layer, own)
    fields = [each for each in sentence.metadata if not is_mark(each)]
    fields.append(original_field(NAME, " ".join(columns), _packed(header, named)))
    annotations = (*_trees(item, _MISC in columns), *marked(values, sentence.metadata))
    source_id = str(sentence.get("source_sent_id") or "").rpartition(" ")[2].strip(".")
    id = sentence.id or source_id or None
    sentence = replace(sentence, id=id, metadata=tuple(fields), origin=NAME)
    return replace(item, sentence=sentence, annotations=annotations)


def _packed(header: Header, rows: Iterable[Cells]) -> str:
    kept = ([row.get(name, "1") for name in header.recorded] for row in rows)
    return pack_rows([[header.entities, *header.columns], *kept])


def _unpacked(record: str) -> tuple[Header, list[Cells]]:
    (entities, *columns), *rows = unpack_rows(record)
    header = Header(tuple(columns), entities)
    return header, [dict(zip(header.recorded, row, strict=True)) for row in rows]


def _unread(record: str) -> Iterator[str]:
    header, rows = _unpacked(record)
    return (f"`{name}` cells" for name in header.unread for row in rows if row[name] != BLANK)


def _is_word(row: Mapping[str, str]) -> bool:
    return row.get(_ID, "1").isdecimal()


def _groups(layer: str, rows: Sequence[WideRow]) -> Groups:
    if layer == "mwe":
        return cupt.expressions(rows)
    for row in rows:
        if not is_regular(row.cells[0]) and row.cells != ["*"]:
            raise RowError(row, f"`{row.cells[0]}` is not a tag such as `O` or `B-PER`")
    return from_tags(tag if is_named(tag := row.cells[0]) else OUTSIDE for row in rows)


def _trees(item: Item, has_misc: bool) -> Iterator[Annotation]:
    """Without a MISC column, only the text tells where the spaces are."""
    for tree in item.annotations:
        if has_misc or tree.layer != "ud" or tree.value is None:
            yield tree
        else:
            yield replace(tree, value=respace(tree.value, item.sentence), text=None)


class _Table(NamedTuple):
    """A sentence as it is to be written."""

    columns: list[str]
    comments: list[str]
    rows: list[Cells]


class _Original(NamedTuple):
    """What a sentence's file had beyond CoNLL-U's columns. `others` are ranges and empty nodes."""

    header: Header
    words: dict[int, Cells]
    others: dict[tuple[str, str], Cells]


class _Pending(NamedTuple):
    item: Item
    original: _Original
    further: dict[str, list[str]]


def _tables(items: Iterable[Item], output: Output) -> Iterator[_Table]:
    first, second = tee(_pending(items, output))
    blocks = conllu.FORMAT.write((each.item for each in first), output)
    for block, (_, original, further) in zip(blocks, second, strict=True):
        lines = block.rstrip("\n").split("\n")
        comments = [line for line in lines if line.startswith("#")]
        rows = [
            dict(zip(_STANDARD, line.split("\t"), strict=True)) for line in lines[len(comments) :]
        ]
        words = [row for row in rows if _is_word(row)]
        for row in rows:
            row |= original.others.get((row[_ID], row[_FORM]), {})
        for number, row in enumerate(words):
            row |= original.words.get(number, {}) | {n: own[number] for n, own in further.items()}
        has_text = any(comment.startswith("# text") for comment in comments)
        blank = {_MISC: (BLANK, NO_SPACE) if has_text else (BLANK,)}
        needed = [n for n in _STANDARD[1:] if any(r[n] not in blank.get(n, (BLANK,)) for r in rows)]
        is_numbered = len(words) < len(rows) or "HEAD" in needed
        declared = original.header.columns or _STANDARD
        yield _Table([*declared, *[_ID] * is_numbered, *needed, *further], comments, rows)


def _pending(items: Iterable[Item], output: Output) -> Iterator[_Pending]:
    for item in output.tokenised(items):
        tree, entities, expressions, *schemes = output.choose_each(
            item, (*LAYERS, *own_layers(item))
        )
        sentence = item.sentence
        original = _original(sentence, output)
        further = {}
        chosen = {"entities": entities, "mwe": expressions}
        columns = {"entities": original.header.entities or _ENTITIES, "mwe": _EXPRESSIONS}
        for layer, annotation in chosen.items():
            if annotation or columns[layer] in original.header.columns:
                old = [
                    original.words.get(n, {}).get(columns[layer])
                    for n in range(len(sentence.words))
                ]
                further[columns[layer]] = _layer_cells(layer, annotation, old, output)
        marks = marks_for({layer: each for layer, each in chosen.items() if each})
        fields = [f for f in sentence.metadata if f.key != _HEADER and not _is_original(f)]
        sentence = replace(sentence, metadata=(*fields, *marks))
        if sentence.origin == NAME:
            id = sentence.id if sentence.get("sent_id") or output.add_ids else None
            sentence = replace(sentence, id=id, origin="conllu")
        yield _Pending(Item(sentence, tuple(filter(None, [tree, *schemes]))), original, further)


def _is_original(entry: Field) -> bool:
    return entry.key == original_field(NAME, "", "").key


def _original(sentence: Sentence, output: Output) -> _Original:
    """Sentences that were joined have a record each."""
    columns: dict[str, None] = {}
    entities, rows = "", list[Cells]()
    for _, record in filter(None, map(record_in, filter(_is_original, sentence.metadata))):
        header, own = _unpacked(record)
        columns |= dict.fromkeys(header.columns)
        entities, rows = entities or header.entities, rows + own
    words = [row for row in rows if _is_word(row)]
    pairs = [[row[_FORM], str(number)] for number, row in enumerate(words)]
    found = {new: words[int(pair[1])] for new, pair in rows_by_word(pairs, 0, sentence).items()}
    if len(words) == len(sentence.words):  # Only spellings were corrected.
        found = dict(enumerate(words))
    header = Header(tuple(columns), entities)
    if header.unread and len(found) < len(words):
        output.left_out["further columns of retokenised words"] += len(words) - len(found)

    def further(row: Cells) -> Cells:
        return {name: cell for name, cell in row.items() if name not in _STANDARD}

    others = {(row[_ID], row[_FORM]): further(row) for row in rows if not _is_word(row)}
    return _Original(header, {n: further(row) for n, row in found.items()}, others)


def _layer_cells(
    layer: str, annotation: Annotation | None, old: Sequence[str | None], output: Output
) -> list[str]:
    """The file's own cells, if they still say the same: IOB has several spellings."""
    if annotation is None:
        return [BLANK] * len(old)
    value, own = annotation.value, [cell for cell in old if cell]
    is_whole = len(own) == len(old) and set(own) != {BLANK}
    if is_whole and _groups(layer, [WideRow(0, [cell]) for cell in own]) == value:
        return own
    if layer == "mwe":
        return [codes or cupt.NONE for codes in cupt.codes_of(value, len(old))]
    unfit = len(value) - len(taggable(value))
    output.left_out.update(["entities that overlap others or have gaps"] * unfit)
    return [" ".join(tag.split()) for tag in to_tags(value, len(old))]


def _in_order(names: list[str]) -> list[str]:
    """As first declared, but with the ID first, where readers expect it."""
    return sorted(names, key=lambda name: name != _ID) if names else list(_STANDARD)


FORMAT = Format(
    NAME, "CoNLL-U Plus", ".conllup", LAYERS, sniff, read, write, own_schemes=True, unread=_unread
)
