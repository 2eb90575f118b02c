"""The tables of SemEval's semantic dependency tasks: 2014's, and 2015's with a column of senses.

The columns are ID, FORM, LEMMA, POS, TOP, PRED and, in 2015, FRAME. Then comes one for each word
whose PRED is `+`, with the labels of that word's arcs in the rows of their dependents.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from parser_backend.formats.base import Format, Output
from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.conllu.comments import PREDICTED_BY, one_line, write_comment
from parser_backend.formats.originals import original_field, pack_rows, unpack_rows, with_originals
from parser_backend.formats.role_columns import cell
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.semdep import LAYER
from parser_backend.layers.semdep.value import Arc, Dependencies, Entry
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

NAME = "sdp"
ID, FORM, LEMMA, POS, TOP, PRED, FRAME = range(7)
BLANK, YES, NO = "_", "+", "-"
_HEADER = "#SDP 2015"

Rows = Sequence[Sequence[str]]


class _RowError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        return len(row) > PRED and row[ID].isdecimal() and {row[TOP], row[PRED]} <= {YES, NO}

    return 1.0 if opening[:1] == [_HEADER] or share_of_rows(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in blocks(source.lines(), ID):
        try:
            yield block.ragged(POS + 1) or _item(block)
        except _RowError as error:
            yield Problem("error", str(error), Place(block.lines[error.row]))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """A file is in the layout of 2015, unless its first sentence came in that of 2014."""
    has_senses = True
    for number, (item, records) in enumerate(with_originals(items, NAME, output), 1):
        sentence, originals = item.sentence, list(map(unpack_rows, records))
        if number == 1:
            has_senses = not originals or _has_senses(originals[0])
            yield f"{_HEADER}\n" * has_senses
        if sentence.id or sentence.origin != NAME or output.add_ids:
            yield f"#{one_line(sentence.id or str(number))}\n"
        annotation = output.choose(item, LAYER.name)
        if annotation and annotation.predicted:
            yield write_comment(Field(PREDICTED_BY, annotation.author or "a model")) + "\n"
        value = annotation.value if annotation else LAYER.empty(sentence)
        now = sentence.words, value, has_senses
        same = (old for old in originals if (_words(old), _graph(old), _has_senses(old)) == now)
        yield pack_rows(next(same, None) or _rows(*now, output)) + "\n\n"


def _item(block: Block) -> Item:
    remarks = [c for c in block.comments if c != _HEADER and PREDICTED_BY not in c]
    id = remarks[-1][1:].strip() if remarks else ""
    original = original_field(NAME, id, pack_rows(block.rows))
    sentence = Sentence.from_forms(_words(block.rows))
    sentence = replace(sentence, id=id or None, metadata=(original,), origin=NAME)
    model = block.model
    annotation = Annotation(LAYER.name, _graph(block.rows), author=model, predicted=bool(model))
    return Item(sentence, (annotation,), line=block.lines[0])


def _words(rows: Rows) -> tuple[str, ...]:
    return tuple(row[FORM] for row in rows)


def _is_bare(rows: Rows) -> bool:
    """The task's test input stops at POS."""
    return len(rows[0]) == POS + 1


def _predicates(rows: Rows) -> list[int]:
    return [] if _is_bare(rows) else [word for word, row in enumerate(rows) if row[PRED] == YES]


def _has_senses(rows: Rows) -> bool:
    return _is_bare(rows) or len(rows[0]) - len(_predicates(rows)) > FRAME


def _graph(rows: Rows) -> Dependencies:
    """Raises _RowError."""
    _check_cells(rows)
    predicates, has_senses = _predicates(rows), _has_senses(rows)
    columns = len(rows[0]) - FRAME - has_senses
    if columns != len(predicates) and not _is_bare(rows):
        counts = f"`+` under PRED ({len(predicates)}) as columns of arguments ({columns})"
        raise _RowError(0, f"this sentence should have as many {counts}")
    entries, arcs = [], set()
    for word, row in enumerate(rows):
        said = ["" if text == BLANK else text for text in row] + [""] * FRAME
        entries.append(Entry(said[LEMMA], said[POS], said[FRAME] * has_senses, said[TOP] == YES))
        for head, label in zip(predicates, said[FRAME + has_senses :], strict=False):
            if label and head == word:
                raise _RowError(word, f"`{row[FORM]}` cannot be its own `{label}`")
            if label:
                arcs.add(Arc(head, word, label))
    return Dependencies(tuple(entries), frozenset(arcs))


def _check_cells(rows: Rows) -> None:
    for word, row in enumerate(rows):
        if row[ID] != str(word + 1):
            raise _RowError(word, f"this word's ID should be {word + 1}, not `{row[ID]}`")
        if not row[FORM]:
            raise _RowError(word, "this word's FORM is empty")
        flags = row[TOP : PRED + 1]
        if len(flags) == 1 or not {YES, NO}.issuperset(flags):
            raise _RowError(word, "the fifth and sixth columns, TOP and PRED, take `+` or `-`")


def _rows(words: Sequence[str], value: Dependencies, has_senses: bool, output: Output) -> Rows:
    labels = {arc.ends: arc.label for arc in value.arcs}
    if not has_senses:
        output.left_out.update("senses" for entry in value.entries if entry.sense)
    rows = []
    for word, (form, entry) in enumerate(zip(words, value.entries, strict=True)):
        flags = (YES if holds else NO for holds in (entry.top, word in value.outgoing))
        cells = [str(word + 1), form, entry.lemma, entry.pos, *flags, *[entry.sense] * has_senses]
        cells += (labels.get((head, word), "") for head in value.outgoing)
        rows.append([cell(text, BLANK) for text in cells])
    return rows


FORMAT = Format(NAME, "SemEval semantic dependencies", ".sdp", (LAYER.name,), sniff, read, write)
