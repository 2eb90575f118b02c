"""Dependency trees in CoNLL-X's columns, and in Malt-TAB's: word, tag, head and relation.

They are read into the layer `ud`, with the treebank's own tags and relations.

Ten columns with UD's labels and no PHEAD are detected as `conllu`. PHEAD and PDEPREL are written
back while the tree is unchanged.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice
from tempfile import TemporaryFile

from parser_backend.formats.base import EMPTY, WORDS_ONLY, Format, Output
from parser_backend.formats.blocks import Block, blocks, cells
from parser_backend.formats.columns import is_wordy
from parser_backend.formats.metadata import (
    LOST_PREDICTION_MARKS,
    PREDICTED_BY,
    original_field,
    originals_of,
    pack_rows,
    read_comment,
    unpack_rows,
    write_comment,
)
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.ud.inventory import DEPRELS, UPOS, universal
from parser_backend.layers.ud.value import (
    BLANK,
    NO_SPACE,
    Row,
    UdAnalysis,
    empty,
    sort_features,
    split_features,
)
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

NAME = "conll-x"

_CONLL_X = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "phead", "pdeprel")
_MALT_TAB = ("form", "xpos", "head", "deprel")
_LAYOUTS = {width: _CONLL_X[:width] for width in (6, 8, 10)} | {
    width: _MALT_TAB[:width] for width in (2, 3, 4)
}
"""By their width. The short ones are a parser's input, or have no relations."""

_COLUMNS_OF_UD = ("lemma", "upos", "xpos", "feats", "head", "deprel")
_NUMBER = re.compile(r"[0-9]{1,9}")
_OPENING_LINES = 400

Cells = dict[str, str]


def sniff(opening: list[str]) -> float:
    """Rate a file as CoNLL-X or Malt-TAB.

    Two columns may be anything, so they are read only when the format is named.
    """
    layout = _layout(opening)
    found = list(_blocks(enumerate(opening), layout))
    rows = [row for block in found for row in block.rows]
    named = [dict(zip(layout, row, strict=True)) for row in rows if len(row) == len(layout)]
    words = sum(not is_wordy(row["form"]) for row in named)
    if len(layout) == 2 or words <= 0.8 * len(rows):
        return 0.0
    if "id" not in layout:
        # The opening may end in the middle of a sentence.
        trees = sum(_is_tree(block.rows) for block in found)
        return 0.85 if trees >= max(1, 0.8 * (len(found) - 1)) and len(named) > 1 else 0.0
    is_numbered = all(_NUMBER.fullmatch(row["id"]) for row in named) and named[0]["id"] == "1"
    if "head" not in layout:
        return 0.85 * (
            is_numbered and any(BLANK in row.values() for row in named) and _tagged(named)
        )
    heads = [row["head"] for row in named if _is_head(row["head"])]
    is_headed = len(heads) > 0.8 * len(named) and not {"0", BLANK}.isdisjoint(heads)
    is_conllu = len(layout) == len(_CONLL_X) and _may_be_ud(named, found)
    return 0.85 if is_numbered and is_headed and not is_conllu else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    layout = _layout(list(islice((line for _, line in source.lines() if line), _OPENING_LINES)))
    for block in _blocks(source.lines(), layout):
        yield _fault(block, layout) or _item(block, layout)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write the sentences in the columns that they came in, if all of them fit those."""
    needed: set[str] = set()
    with TemporaryFile("w+", encoding="utf-8") as waiting:
        for number, item in enumerate(output.tokenised(items), 1):
            comments, rows, columns = _table(item, number, output)
            needed.update(columns)
            waiting.write(json.dumps([comments, rows]) + "\n")
        layout = min((each for each in _LAYOUTS.values() if needed <= set(each)), key=len)
        waiting.seek(0)
        for comments, rows in map(json.loads, waiting):
            lines = ("\t".join(row[name] for name in layout) for row in rows)
            yield "\n".join([*comments, *lines, "\n"])


def _layout(opening: Sequence[str]) -> tuple[str, ...]:
    widths = Counter(len(cells(line)) for line in opening if line and not line.startswith("#"))
    return _LAYOUTS.get(max(widths, key=widths.__getitem__, default=0), _CONLL_X)


def _blocks(lines: Iterable[tuple[int, str]], layout: Sequence[str]) -> Iterator[Block]:
    """Group the lines into sentences.

    Malt-TAB has no numbers, so only blank lines part its sentences, and `#` may be a word.
    """
    if "id" in layout:
        yield from blocks(lines, 0)
        return
    for is_filled, run in groupby(lines, lambda pair: bool(pair[1].strip())):
        block = Block()
        for number, line in run if is_filled else ():
            if line.startswith("#") and (len(cells(line)) != len(layout) or " = " in line):
                block.comments.append(line)
            else:
                block.rows.append(cells(line))
                block.lines.append(number)
        if block.rows:
            yield block


def _is_head(cell: str) -> bool:
    return cell == BLANK or bool(_NUMBER.fullmatch(cell))


def _is_tree(rows: Sequence[list[str]]) -> bool:
    heads = [int(row[2]) for row in rows if len(row) > 2 and _NUMBER.fullmatch(row[2])]
    is_tagged = not all(row[1].isdecimal() for row in rows if len(row) > 1)
    own = sum(head == number for number, head in enumerate(heads, 1))
    fits = (
        len(heads) == len(rows) >= max(heads, default=0)
        and 0 < heads.count(0) < 2 + len(rows) / 3
        and not own
    )
    return fits and is_tagged and any(heads)


def _tagged(rows: Sequence[Cells]) -> bool:
    return sum(row["xpos"] != BLANK for row in rows) > len(rows) / 2


def _may_be_ud(rows: Sequence[Cells], found: Sequence[Block]) -> bool:
    """Whether a file of ten columns could be CoNLL-U.

    CoNLL-U has as many columns, but comments, its own labels, and no head in the ninth.
    """
    if any(_NUMBER.fullmatch(row["phead"]) for row in rows):
        return False
    if any(row["phead"] != BLANK or "=" in row["pdeprel"] for row in rows):
        return True
    if any(block.comment("sent_id") or block.comment("text") for block in found):
        return True
    tags = [row["upos"] in UPOS for row in rows if row["upos"] != BLANK]
    relations = [universal(row["deprel"]) in DEPRELS for row in rows if row["deprel"] != BLANK]
    telling = tags or relations
    return sum(telling) >= 0.8 * len(telling)


def _fault(block: Block, layout: Sequence[str]) -> Problem | None:
    for number, (line, row) in enumerate(zip(block.lines, block.rows, strict=True), 1):
        named = dict(zip(layout, row, strict=False))
        head = named.get("head") or BLANK
        if len(row) != len(layout):
            message = f"this line has {len(row)} columns, where {len(layout)} are needed"
        elif named.get("id", str(number)) != str(number):
            message = f"this should be word {number} of its sentence, but is numbered `{row[0]}`"
        elif not named["form"]:
            message = "the word itself is missing"
        elif not _is_head(head):
            message = f"`{head}` is not a head: write a word's number, or 0 for the root"
        else:
            continue
        return Problem("error", message, Place(line))
    return None


def _item(block: Block, layout: Sequence[str]) -> Item:
    rows = [dict(zip(layout, row, strict=True)) for row in block.rows]
    comments = [entry for entry in map(read_comment, block.comments) if entry.key != PREDICTED_BY]
    title = "CoNLL-X" if "id" in layout else "Malt-TAB"
    sentence = replace(
        Sentence.from_forms(row["form"] for row in rows),
        id=block.comment("sent_id"),
        metadata=(*comments, original_field(NAME, title, pack_rows(block.rows))),
        origin=NAME,
    )
    value = UdAnalysis(tuple(map(_read_row, rows)))
    if set(value.words) == {Row()}:
        return Item(sentence, line=block.lines[0])
    annotation = Annotation("ud", value, author=block.model, predicted=bool(block.model))
    return Item(sentence, (annotation,), line=block.lines[0])


def _read_row(row: Cells) -> Row:
    lemma, upos, xpos, feats, head, deprel = (row.get(name) or BLANK for name in _COLUMNS_OF_UD)
    return Row(lemma, upos, xpos, _features(feats), None if head == BLANK else int(head), deprel)


def _features(cell: str) -> str:
    """Named features in UD's order, with each name once. Bare values keep theirs.

    >>> _features("num=sg|case=acc|case=nom"), _features("sg|acc")
    ('case=acc,nom|num=sg', 'sg|acc')
    """
    items = [item.partition("=") for item in split_features(cell)]
    if not all(equals for _, equals, _ in items):
        return cell
    values = {name: [v for other, _, v in items if other == name] for name, _, _ in items}
    return sort_features("|".join(f"{name}={','.join(each)}" for name, each in values.items()))


def _table(item: Item, number: int, output: Output) -> tuple[list[str], list[Cells], set[str]]:
    """A sentence's comments and rows, and the columns that it came with or has filled since."""
    sentence, annotation = item.sentence, output.choose(item, "ud")
    comments = [f for f in sentence.metadata if sentence.origin == NAME and not f.is_source]
    rest = tuple(entry for entry in sentence.metadata if entry not in comments)
    records = originals_of(replace(sentence, metadata=rest), NAME, output)
    old = [row for record in records for row in unpack_rows(record)]
    value = annotation.value if annotation else empty(sentence)
    rows = _rows(sentence, value, old, output)
    _count_left_out(value, output)
    filled = {name for row in rows for name in _COLUMNS_OF_UD if row[name] != BLANK}
    if annotation and not filled:
        output.omit(annotation, EMPTY)
    elif annotation and annotation.predicted:
        output.left_out[LOST_PREDICTION_MARKS] += 1
    if output.add_ids and all(comment.key != "sent_id" for comment in comments):
        comments.append(Field("sent_id", sentence.id or str(number)))
    layout = _LAYOUTS[len(old[0])] if old else _CONLL_X
    return [*map(write_comment, comments)], rows, {*layout, *filled}


def _rows(
    sentence: Sentence, value: UdAnalysis, old: Sequence[list[str]], output: Output
) -> list[Cells]:
    """The file's own cells where they still say the same. Projective heads need the whole tree."""
    before = [dict(zip(_LAYOUTS[len(row)], row, strict=True)) for row in old]
    is_aligned = len(before) == len(sentence.words)
    rows = []
    for number, (form, row) in enumerate(zip(sentence.words, value.words, strict=True), 1):
        head = BLANK if row.head is None else str(row.head)
        own = row.lemma, row.upos, row.xpos, row.feats, head, row.deprel
        rows.append(dict(zip(_CONLL_X, (str(number), form, *own, BLANK, BLANK), strict=True)))
        if is_aligned and _features(feats := before[number - 1].get("feats") or BLANK) == row.feats:
            rows[-1]["feats"] = feats
    arcs = [(row.head, row.deprel) for row in value.words]
    if [(row.head, row.deprel) for row in map(_read_row, before)] == arcs:
        for new, kept in zip(rows, before, strict=True):
            new |= {name: kept.get(name) or BLANK for name in ("phead", "pdeprel")}
    elif any(row.get("phead", BLANK) != BLANK for row in before):
        output.left_out["projective heads of changed trees"] += 1
    return rows


def _count_left_out(value: UdAnalysis, output: Output) -> None:
    rows = chain(value.words, (each.row for each in value.ranges))
    output.left_out += Counter(
        {
            "empty nodes": len(value.empty_nodes),
            "enhanced graphs": any(row.deps != BLANK for row in value.words),
            "MISC cells": sum(row.misc not in (BLANK, NO_SPACE) for row in rows),
        }
    )


def _unread(record: str) -> list[str]:
    rows = (dict(zip(_LAYOUTS[len(row)], row, strict=True)) for row in unpack_rows(record))
    return ["projective heads" for row in rows if row.get("phead", BLANK) not in ("", BLANK)]


FORMAT = Format(
    NAME,
    "CoNLL-X and Malt-TAB",
    ".conll",
    ("ud",),
    sniff,
    read,
    write,
    lacks=(*WORDS_ONLY, "ids"),
    unread=_unread,
)
