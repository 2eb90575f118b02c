"""The CoNLL-2009 columns: as frame parsers such as open-sesame use them, and as first defined."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from urllib.parse import unquote

from parser_backend.formats.base import WORDS_ONLY, Format, Output
from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.metadata import (
    PREDICTED_BY,
    UNANNOTATED,
    original_field,
    pack_rows,
    rows_by_word,
    unpack_rows,
    with_originals,
)
from parser_backend.formats.role_columns import Labelled, cell, elements_of, labelled_spans
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.value import FrameInstance, Frames, inventory_of
from parser_backend.layers.offsets import Span, spans_of
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

ID, FORM, LEMMA, PLEMMA, POS, PPOS, FEAT, PFEAT, HEAD, PHEAD, DEPREL, PDEPREL = range(12)
FILLPRED, PRED, APRED = range(12, 15)
BLANK = "_"
SENTENCE_ID = "sent_id"

Rows = Sequence[Sequence[str]]


def _notes(rows: Rows) -> dict[str, str]:
    """The id and the status marks, which go in a cell because frame parsers read no comments."""
    pairs = (note.partition("=") for note in rows[0][PFEAT].split("|"))
    known = (SENTENCE_ID, PREDICTED_BY, UNANNOTATED)
    return {key: unquote(value) for key, _, value in pairs if key in known}


def _with_notes(cell: str, new: Mapping[str, str | None]) -> str:
    """
    >>> _with_notes("Case=Nom|sent_id=1", {"sent_id": "a b", "predicted_by": None})
    'Case=Nom|sent_id=a%20b'
    """
    others = [note for note in cell.split("|") if note.partition("=")[0] not in (*new, BLANK)]
    return "|".join([*others, *(f"{k}={_quoted(v)}" for k, v in new.items() if v)]) or BLANK


def _quoted(value: str) -> str:
    return re.sub(r"[\s|%]", lambda found: "".join(f"%{b:02X}" for b in found[0].encode()), value)


# The shared task's layout: a column for each predicate, with each role on its head word.


_SHORT = re.compile(r"^([RC]-)?A(?=[0-9A]$|M-|M$)")
_LONG = re.compile(r"^([RC]-)?ARG(?=[0-9A]$|M-|M$)")


def _predicates(rows: Rows) -> list[int]:
    return [number for number, row in enumerate(rows) if row[PRED] != BLANK]


def _read_instances(rows: Rows) -> list[FrameInstance]:
    """Read a sentence's predicates with their arguments.

    `A0` and `AM-TMP` become PropBank's `ARG0` and `ARGM-TMP`.
    """
    found = []
    for column, word in enumerate(_predicates(rows), APRED):
        roles = ((n, _SHORT.sub(r"\1ARG", row[column])) for n, row in enumerate(rows))
        elements = elements_of((Span(n, n), role) for n, role in roles if role != BLANK)
        frame = rows[word][PRED]
        found.append(
            FrameInstance((Span(word, word),), frame, frame.rpartition(".")[0], tuple(elements))
        )
    return found


def _write_instances(
    instances: Sequence[FrameInstance], rows: Rows, output: Output
) -> list[list[str]]:
    """The cells from FILLPRED on."""
    named: dict[int, FrameInstance] = {}
    for instance in instances:
        named.setdefault(_head(instance.words, rows, output), instance)
    output.left_out.update(["further rolesets of one word"] * (len(instances) - len(named)))
    cells = [[BLANK] * (2 + len(named)) for _ in rows]
    for column, (word, instance) in enumerate(sorted(named.items()), 2):
        cells[word][:2] = "Y", cell(instance.frame, BLANK)
        for span, role in labelled_spans(instance, (), output):
            cells[_head(span.words, rows, output)][column] = _LONG.sub(r"\1A", role)
    return cells


def _head(words: Sequence[int], rows: Rows, output: Output) -> int:
    """The first word whose own head lies outside."""
    if len(words) > 1:
        output.left_out["words of spans besides their heads"] += len(words) - 1
    inside = {str(word + 1) for word in words}
    return next((word for word in words if rows[word][HEAD] not in inside), words[0])


# The frame parsers' layout: a copy of the sentence for each instance, with BIOS tags.
#
# FEAT holds the sentence's number. On the target's words, FILLPRED is the unit and PRED the frame.


OUTSIDE = "O"

_TAG = re.compile(r"O|[BIS]-.+")


def _is_tag(text: str) -> bool:
    return bool(_TAG.fullmatch(text))


def _fits(rows: Rows) -> bool:
    return len(rows[0]) == APRED + 1 and sum(_is_tag(row[APRED]) for row in rows) > len(rows) / 2


def _with_whole_unit(row: list[str]) -> list[str]:
    """Rejoin a lexical unit such as `give up.v` in a row that was split at spaces."""
    if len(row) > APRED + 1 and _is_tag(row[-1]):
        return [*row[:FILLPRED], " ".join(row[FILLPRED:-2]), *row[-2:]]
    return row


def _read_instance(rows: Rows) -> FrameInstance | None:
    """Read one frame instance from a copy of its sentence.

    An `I-` tag that continues nothing starts a span.
    """
    words = [number for number, row in enumerate(rows) if row[PRED] != BLANK]
    if not words:
        return None
    labelled: list[Labelled] = []
    for number, row in enumerate(rows):
        kind, _, role = row[APRED].partition("-")
        if (
            kind == "I"
            and labelled
            and (labelled[-1][0].last + 1, labelled[-1][1]) == (number, role)
        ):
            labelled[-1] = labelled[-1][0]._replace(last=number), role
        elif role:
            labelled.append((Span(number, number), role))
    unit, frame = (cell(text, BLANK) for text in rows[words[0]][FILLPRED:APRED])
    elements = elements_of(labelled, repeats_continue=inventory_of(frame) == "framenet")
    return FrameInstance(spans_of(words), frame, "" if unit == BLANK else unit, tuple(elements))


def _write_instance(instance: FrameInstance | None, length: int, output: Output) -> list[list[str]]:
    """The cells from FILLPRED on."""
    rows = [[BLANK, BLANK, OUTSIDE] for _ in range(length)]
    if instance:
        for word in instance.words:
            rows[word][:2] = cell(instance.unit, BLANK), cell(instance.frame, BLANK)
        for span, role in labelled_spans(instance, (), output):
            for word in span.words:
                rows[word][2] = f"I-{role}"
            rows[span.first][2] = f"{'S' if span.first == span.last else 'B'}-{role}"
    return rows


# Read the CoNLL-2009 columns, in either layout.


NAME = "conll09"


def _sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        if len(row) < APRED or not row[ID].isdecimal():
            return False
        tagged = len(row) > APRED and _is_tag(row[-1])
        headed = row[HEAD].isdecimal() or row[PHEAD].isdecimal()
        return tagged or (headed and row[FILLPRED] in ("Y", BLANK))

    return 0.95 if share_of_rows(opening, fits) > 0.5 else 0.0


def _read(source: Source) -> Iterator[Item | Problem]:
    """Read the sentences, merging the copies that each hold one frame instance.

    A copy that cannot be read costs its instance, and not its sentence.
    """
    faults: list[Problem] = []

    def sound_blocks() -> Iterator[Block]:
        for block in blocks(source.lines(), ID):
            block.rows = list(map(_with_whole_unit, block.rows))
            if fault := block.ragged(APRED) or _fault(block):
                faults.append(fault)
            else:
                yield block

    for _, group in groupby(sound_blocks(), _sentence_key):
        yield _item(list(group))
        yield from faults
        faults.clear()
    yield from faults


def instances_in(copies: Sequence[Rows]) -> list[FrameInstance]:
    if _fits(copies[0]):
        return list(filter(None, map(_read_instance, copies)))
    return _read_instances(copies[0])


def _sentence_key(block: Block) -> object:
    """What the copies of one sentence share: their number and their words."""
    if _fits(block.rows):
        return [(row[FORM], row[FEAT]) for row in block.rows]
    return block.lines[0]


def _fault(block: Block) -> Problem | None:
    rows = block.rows
    if _fits(rows):
        for line, row in zip(block.lines, rows, strict=True):
            if not _is_tag(row[APRED]):
                message = f"`{row[APRED]}` should be `O`, or a role after `B-`, `I-` or `S-`"
                return Problem("error", message, Place(line))
    elif (count := len(_predicates(rows))) != len(rows[0]) - APRED:
        counts = f"predicates ({count}) as columns of roles ({len(rows[0]) - APRED})"
        return Problem(
            "error", f"this sentence should have as many {counts}", Place(block.lines[0])
        )
    return None


def _item(copies: list[Block]) -> Item:
    rows = copies[0].rows
    notes = _notes(rows)
    layout = "spans" if _fits(rows) else "heads"
    sentence = replace(
        Sentence.from_forms(row[FORM] for row in rows),
        id=notes.get(SENTENCE_ID),
        metadata=(original_field(NAME, layout, pack_rows(rows)),),
        origin=NAME,
    )
    value, model = Frames(tuple(instances_in([c.rows for c in copies]))), notes.get(PREDICTED_BY)
    annotation = Annotation("frames", value, author=model, predicted=bool(model))
    problems = tuple(problem for copy in copies for problem in _irregularities(copy))
    is_annotated = bool(value.instances) or UNANNOTATED not in notes
    return Item(sentence, (annotation,) * is_annotated, line=copies[0].lines[0], problems=problems)


def _irregularities(block: Block) -> Iterator[Problem]:
    if not _fits(block.rows):
        return
    frames = {row[PRED] for row in block.rows} - {BLANK}
    marked = any(row[FILLPRED] != BLANK or row[APRED] != OUTSIDE for row in block.rows)
    if len(frames) > 1:
        message = "this copy of the sentence names several frames: only the first is read"
        yield Problem("warning", message, Place(block.lines[0]))
    elif marked and not frames:
        message = "this copy of the sentence names no frame, so its target and roles are not read"
        yield Problem("warning", message, Place(block.lines[0]))


# Write the frame parsers' layout, unless a sentence came in that of the shared task.


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    number = -1
    for item, records in with_originals(items, NAME, output):
        sentence, annotation = item.sentence, output.choose(item, "frames")
        value: Frames = annotation.value if annotation else Frames()
        model = (annotation.author or "a model") if annotation and annotation.predicted else None
        originals = list(map(unpack_rows, records))
        rows = _rows(sentence, originals, output)
        notes = {SENTENCE_ID: sentence.id, PREDICTED_BY: model}
        notes[UNANNOTATED] = None if annotation else "frames"
        rows[0][PFEAT] = _with_notes(rows[0][PFEAT], notes)
        if originals and not _fits(originals[0]):
            copies = [_write_instances(value.instances, rows, output)]
        else:
            number = _numbered(rows, number)
            instances = value.instances or (None,)
            copies = [_write_instance(instance, len(rows), output) for instance in instances]
        for cells in copies:
            yield pack_rows(row + more for row, more in zip(rows, cells, strict=True)) + "\n\n"


def _unread(record: str) -> Iterator[str]:
    for row in unpack_rows(record):
        yield from ["lemmas and tags"] * (set(row[FORM + 1 : FEAT]) != {BLANK})
        yield from ["syntactic heads"] * (set(row[HEAD:FILLPRED]) != {BLANK})


def _rows(sentence: Sentence, originals: list[list[list[str]]], output: Output) -> list[list[str]]:
    """The cells before FILLPRED. Heads hold only while the words stay as they were."""
    old = [row for original in originals for row in original]
    kept, words = rows_by_word(old, FORM, sentence), sentence.words
    intact = len(originals) == 1 and len(kept) == len(old) == len(words)
    output.left_out.update(["tags of retokenised words"] * (len(old) - len(kept)))
    if not intact and any(set(row[HEAD:FILLPRED]) != {BLANK} for row in old):
        output.left_out["trees of retokenised sentences"] += 1
    rows = []
    for number, word in enumerate(words):
        given = kept.get(number, [])[FORM + 1 : FILLPRED if intact else HEAD]
        rows.append([str(number + 1), cell(word, BLANK), *given, *[BLANK] * FILLPRED][:FILLPRED])
    return rows


def _numbered(rows: list[list[str]], previous: int) -> int:
    """A sentence keeps its number, unless that would make it a copy of the one before."""
    own = next((row[FEAT] for row in rows if row[FEAT].isdecimal()), "")
    number = int(own) if 0 < len(own) < 10 and int(own) != previous else previous + 1
    for row in rows:
        row[FEAT] = str(number)
    return number


FORMAT = Format(
    NAME,
    "CoNLL-2009 frames",
    ".conll",
    ("frames",),
    _sniff,
    _read,
    _write,
    {"frames.inventory": "framenet"},
    lacks=WORDS_ONLY,
    unread=_unread,
)
