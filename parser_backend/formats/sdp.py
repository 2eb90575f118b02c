"""The tables of SemEval's semantic dependency tasks: 2014's, and 2015's with a column of senses."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Self

from parser_backend.formats.base import EMPTY, WORDS_ONLY, Format, Output
from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.metadata import (
    PREDICTED_BY,
    one_line,
    original_field,
    pack_rows,
    unpack_rows,
    with_originals,
    write_comment,
)
from parser_backend.formats.role_columns import cell
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.semdep import LAYER
from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

# One sentence's rows.
#
# The columns are ID, FORM, LEMMA, POS, TOP, PRED and, in 2015, FRAME. Then comes one for each word
# whose PRED is `+`, with the labels of that word's arcs in the rows of their dependents.


ID, FORM, LEMMA, POS, TOP, PRED, FRAME = range(7)
BLANK, YES, NO = "_", "+", "-"
HEADER = "#SDP 2015"


class SdpRowError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


@dataclass(frozen=True)
class SdpTable:
    """One sentence's rows. They are equally long, and reach at least to POS."""

    rows: Sequence[Sequence[str]]

    @classmethod
    def of(cls, words: Sequence[str], value: Dependencies, has_senses: bool) -> Self:
        labels = {arc.ends: arc.label for arc in value.arcs}
        rows = []
        for word, (form, entry) in enumerate(zip(words, value.entries, strict=True)):
            flags = (YES if holds else NO for holds in (entry.top, word in value.outgoing))
            cells = [str(word + 1), form, entry.lemma, entry.pos, *flags]
            cells += [entry.sense] * has_senses
            cells += (labels.get((head, word), "") for head in value.outgoing)
            rows.append([cell(text, BLANK) for text in cells])
        return cls(rows)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(row[FORM] for row in self.rows)

    @property
    def is_bare(self) -> bool:
        """Whether the rows stop at POS, as the task's test input does."""
        return len(self.rows[0]) == POS + 1

    @cached_property
    def predicates(self) -> list[int]:
        return [word for word, row in enumerate(self.rows) if YES in row[PRED : PRED + 1]]

    @property
    def has_senses(self) -> bool:
        """Whether the rows have a column for senses besides those for the predicates."""
        return len(self.rows[0]) - len(self.predicates) > FRAME

    def graph(self, has_senses: bool) -> Dependencies:
        """Read the rows as a graph. Raises SdpRowError."""
        self._check(has_senses)
        entries, arcs = [], set()
        for word, row in enumerate(self.rows):
            said = ["" if text == BLANK else text for text in row] + [""] * FRAME
            sense, labels = said[FRAME] * has_senses, said[FRAME + has_senses :]
            entries.append(WordEntry(said[LEMMA], said[POS], sense, said[TOP] == YES))
            for head, label in zip(self.predicates, labels, strict=False):
                if label and head == word:
                    raise SdpRowError(word, f"`{row[FORM]}` cannot be its own `{label}`")
                if label:
                    arcs.add(SemdepArc(head, word, label))
        return Dependencies(tuple(entries), frozenset(arcs))

    def _check(self, has_senses: bool) -> None:
        for word, row in enumerate(self.rows):
            if row[ID] != str(word + 1):
                raise SdpRowError(word, f"this word's ID should be {word + 1}, not `{row[ID]}`")
            if not row[FORM]:
                raise SdpRowError(word, "this word's FORM is empty")
            flags = row[TOP : PRED + 1]
            if len(flags) == 1 or not {YES, NO}.issuperset(flags):
                raise SdpRowError(
                    word, "the fifth and sixth columns, TOP and PRED, take `+` or `-`"
                )
        due, count = FRAME + has_senses + len(self.predicates), len(self.predicates)
        if len(self.rows[0]) != due and not self.is_bare:
            cause = f"with {count} `+` under PRED, the layout of {2014 + has_senses} has {due}"
            raise SdpRowError(0, f"this sentence has {len(self.rows[0])} columns, but {cause}")


# Read SemEval's tables.


NAME = "sdp"

_SENTENCES_THAT_TELL_THE_LAYOUT = 50
_BEFORE_MARK = re.compile(rf"(?<=\S)\s+(?=# {PREDICTED_BY} =)")


def _sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        return len(row) > PRED and row[ID].isdecimal() and {row[TOP], row[PRED]} <= {YES, NO}

    return 1.0 if any(map(_is_header, opening[:1])) or share_of_rows(opening, fits) > 0.5 else 0.0


def _read(source: Source) -> Iterator[Item | Problem]:
    """Read all the sentences in one layout, that of 2014 or of 2015.

    The layout is the file's, or a lost `+` would turn a column of arguments into senses.
    """
    opening = islice(blocks(source.lines(), ID), _SENTENCES_THAT_TELL_THE_LAYOUT)
    votes = [SdpTable(block.rows).has_senses for block in opening]
    has_senses = 2 * sum(votes) > len(votes)
    for block in blocks(source.lines(), ID):
        has_senses = has_senses or any(map(_is_header, block.comments))
        try:
            yield block.ragged(POS + 1) or _item(block, has_senses)
        except SdpRowError as error:
            yield Problem("error", str(error), Place(block.lines[error.row]))


def _is_header(line: str) -> bool:
    return line.split() == HEADER.split()


def _item(block: Block, has_senses: bool) -> Item:
    block.comments = [part for line in block.comments for part in _BEFORE_MARK.split(line)]
    remarks = [c for c in block.comments if not _is_header(c) and PREDICTED_BY not in c]
    id = remarks[-1][1:].strip() if remarks else ""
    table, model = SdpTable(block.rows), block.model
    value = table.graph(has_senses)
    original = original_field(NAME, id, pack_rows(block.rows))
    sentence = Sentence.from_forms(table.words)
    sentence = replace(sentence, id=id or None, metadata=(original,), origin=NAME)
    annotation = Annotation(LAYER.name, value, author=model, predicted=bool(model))
    is_annotated = not table.is_bare and value != LAYER.empty(sentence)
    return Item(sentence, (annotation,) * is_annotated, line=block.lines[0])


# Write SemEval's tables.


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write the layout of 2015, unless the first sentence came in that of 2014."""
    has_senses = True
    for number, (item, records) in enumerate(with_originals(items, NAME, output), 1):
        sentence, originals = item.sentence, [SdpTable(unpack_rows(record)) for record in records]
        if number == 1:
            has_senses = not originals or originals[0].is_bare or originals[0].has_senses
            yield f"{HEADER}\n" * has_senses
        annotation, mark = output.choose(item, LAYER.name), ""
        if annotation and _fills_no_cell(annotation.value, sentence):
            output.omit(annotation, EMPTY)
        elif annotation and annotation.predicted:
            # mtool allows one comment, and takes its first cell for the id.
            mark = "\t" + write_comment(Field(PREDICTED_BY, annotation.author or "a model"))
        if sentence.id or mark or sentence.origin != NAME or output.add_ids:
            yield f"#{one_line(sentence.id or str(number))}{mark}\n"
        original = next((table for table in originals if table.words == sentence.words), None)
        yield pack_rows(_table(sentence, annotation, original, has_senses, output).rows) + "\n\n"


def _fills_no_cell(value: Dependencies, sentence: Sentence) -> bool:
    """Whether its table is that of an unannotated sentence. `unattached` has no cell."""
    entries = tuple(entry._replace(unattached=False) for entry in value.entries)
    return replace(value, entries=entries) == LAYER.empty(sentence)


def _unread(record: str) -> list[str]:
    """Name the lemmas and tags of the task's input, which no annotation holds."""
    table = SdpTable(unpack_rows(record))
    return ["lemmas and tags"] * len(table.rows) * table.is_bare


def _table(
    sentence: Sentence,
    annotation: Annotation | None,
    original: SdpTable | None,
    has_senses: bool,
    output: Output,
) -> SdpTable:
    value: Dependencies = annotation.value if annotation else LAYER.empty(sentence)
    if original:
        given = original.graph(original.has_senses)
        is_same = value == given and original.has_senses == has_senses
        if is_same or (original.is_bare and not annotation):
            return original
        if annotation and annotation.predicted:
            value = _with_given_words(value, given)
    output.left_out.update("`unattached` marks" for entry in value.entries if entry.unattached)
    if not has_senses:
        output.left_out.update("senses" for entry in value.entries if entry.sense)
    return SdpTable.of(sentence.words, value, has_senses)


def _with_given_words(value: Dependencies, given: Dependencies) -> Dependencies:
    """Put the file's lemmas and tags, the task's input, in place of predicted ones."""
    pairs = zip(value.entries, given.entries, strict=True)
    entries = (e._replace(lemma=g.lemma or e.lemma, pos=g.pos or e.pos) for e, g in pairs)
    return replace(value, entries=tuple(entries))


FORMAT = Format(
    NAME,
    "SemEval semantic dependencies",
    ".sdp",
    ("semdep",),
    _sniff,
    _read,
    _write,
    lacks=WORDS_ONLY,
    unread=_unread,
)
