"""Read the CoNLL-2009 columns, in either layout."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.conll09 import columns, heads, spans
from parser_backend.formats.conll09.columns import APRED, BLANK, FILLPRED, FORM, PRED, Rows
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.marking import UNANNOTATED
from parser_backend.formats.originals import original_field, pack_rows
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.value import Frames, Instance
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME = "conll09"


def sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        if len(row) < APRED or not row[columns.ID].isdecimal():
            return False
        tagged = len(row) > APRED and spans.is_tag(row[-1])
        headed = row[columns.HEAD].isdecimal() or row[columns.PHEAD].isdecimal()
        return tagged or (headed and row[FILLPRED] in ("Y", BLANK))

    return 0.95 if share_of_rows(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    """A copy that cannot be read costs its instance, and not its sentence."""
    faults: list[Problem] = []

    def sound_blocks() -> Iterator[Block]:
        for block in blocks(source.lines(), columns.ID):
            block.rows = list(map(spans.with_whole_unit, block.rows))
            if fault := block.ragged(APRED) or _fault(block):
                faults.append(fault)
            else:
                yield block

    for _, group in groupby(sound_blocks(), _sentence_key):
        yield _item(list(group))
        yield from faults
        faults.clear()
    yield from faults


def instances_in(copies: Sequence[Rows]) -> list[Instance]:
    if spans.fits(copies[0]):
        return list(filter(None, map(spans.read_instance, copies)))
    return heads.read_instances(copies[0])


def _sentence_key(block: Block) -> object:
    """Copies of one sentence have the same number and the same words."""
    if spans.fits(block.rows):
        return [(row[FORM], row[columns.FEAT]) for row in block.rows]
    return block.lines[0]


def _fault(block: Block) -> Problem | None:
    rows = block.rows
    if spans.fits(rows):
        for line, row in zip(block.lines, rows, strict=True):
            if not spans.is_tag(row[APRED]):
                message = f"`{row[APRED]}` should be `O`, or a role after `B-`, `I-` or `S-`"
                return Problem("error", message, Place(line))
    elif (count := len(heads.predicates(rows))) != len(rows[0]) - APRED:
        counts = f"predicates ({count}) as columns of roles ({len(rows[0]) - APRED})"
        return Problem(
            "error", f"this sentence should have as many {counts}", Place(block.lines[0])
        )
    return None


def _item(copies: list[Block]) -> Item:
    rows = copies[0].rows
    notes = columns.notes(rows)
    layout = "spans" if spans.fits(rows) else "heads"
    sentence = replace(
        Sentence.from_forms(row[FORM] for row in rows),
        id=notes.get(columns.SENTENCE_ID),
        metadata=(original_field(NAME, layout, pack_rows(rows)),),
        origin=NAME,
    )
    value, model = Frames(tuple(instances_in([c.rows for c in copies]))), notes.get(PREDICTED_BY)
    annotation = Annotation("frames", value, author=model, predicted=bool(model))
    problems = tuple(problem for copy in copies for problem in _irregularities(copy))
    is_annotated = bool(value.instances) or UNANNOTATED not in notes
    return Item(sentence, (annotation,) * is_annotated, line=copies[0].lines[0], problems=problems)


def _irregularities(block: Block) -> Iterator[Problem]:
    if not spans.fits(block.rows):
        return
    frames = {row[PRED] for row in block.rows} - {BLANK}
    marked = any(row[FILLPRED] != BLANK or row[APRED] != spans.OUTSIDE for row in block.rows)
    if len(frames) > 1:
        message = "this copy of the sentence names several frames: only the first is read"
        yield Problem("warning", message, Place(block.lines[0]))
    elif marked and not frames:
        message = "this copy of the sentence names no frame, so its target and roles are not read"
        yield Problem("warning", message, Place(block.lines[0]))
