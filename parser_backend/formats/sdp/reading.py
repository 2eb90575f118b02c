"""Read SemEval's tables."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.originals import original_field, pack_rows
from parser_backend.formats.sdp.table import HEADER, ID, NO, POS, PRED, TOP, YES, RowError, Table
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.semdep import LAYER
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME = "sdp"

_SENTENCES_THAT_TELL_THE_LAYOUT = 50
_BEFORE_MARK = re.compile(rf"(?<=\S)\s+(?=# {PREDICTED_BY} =)")


def sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        return len(row) > PRED and row[ID].isdecimal() and {row[TOP], row[PRED]} <= {YES, NO}

    return 1.0 if any(map(_is_header, opening[:1])) or share_of_rows(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    """The layout is the file's, or a lost `+` would turn a column of arguments into senses."""
    opening = islice(blocks(source.lines(), ID), _SENTENCES_THAT_TELL_THE_LAYOUT)
    votes = [Table(block.rows).has_senses for block in opening]
    has_senses = 2 * sum(votes) > len(votes)
    for block in blocks(source.lines(), ID):
        has_senses = has_senses or any(map(_is_header, block.comments))
        try:
            yield block.ragged(POS + 1) or _item(block, has_senses)
        except RowError as error:
            yield Problem("error", str(error), Place(block.lines[error.row]))


def _is_header(line: str) -> bool:
    return line.split() == HEADER.split()


def _item(block: Block, has_senses: bool) -> Item:
    block.comments = [part for line in block.comments for part in _BEFORE_MARK.split(line)]
    remarks = [c for c in block.comments if not _is_header(c) and PREDICTED_BY not in c]
    id = remarks[-1][1:].strip() if remarks else ""
    table, model = Table(block.rows), block.model
    value = table.graph(has_senses)
    original = original_field(NAME, id, pack_rows(block.rows))
    sentence = Sentence.from_forms(table.words)
    sentence = replace(sentence, id=id or None, metadata=(original,), origin=NAME)
    annotation = Annotation(LAYER.name, value, author=model, predicted=bool(model))
    is_annotated = not table.is_bare and value != LAYER.empty(sentence)
    return Item(sentence, (annotation,) * is_annotated, line=block.lines[0])
