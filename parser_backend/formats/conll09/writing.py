"""Write the frame parsers' layout, unless a sentence came in that of the shared task."""

from collections.abc import Iterable, Iterator

from parser_backend.formats.base import Output
from parser_backend.formats.conll09 import columns, heads, spans
from parser_backend.formats.conll09.columns import BLANK, FEAT, FILLPRED, FORM, HEAD, PFEAT
from parser_backend.formats.conll09.reading import NAME
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.marking import UNANNOTATED
from parser_backend.formats.originals import pack_rows, rows_by_word, unpack_rows, with_originals
from parser_backend.formats.role_columns import cell
from parser_backend.item import Item
from parser_backend.layers.frames.value import Frames
from parser_backend.sentence import Sentence


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    number = -1
    for item, records in with_originals(items, NAME, output):
        sentence, annotation = item.sentence, output.choose(item, "frames")
        value: Frames = annotation.value if annotation else Frames()
        model = (annotation.author or "a model") if annotation and annotation.predicted else None
        originals = list(map(unpack_rows, records))
        rows = _rows(sentence, originals, output)
        notes = {columns.SENTENCE_ID: sentence.id, PREDICTED_BY: model}
        notes[UNANNOTATED] = None if annotation else "frames"
        rows[0][PFEAT] = columns.with_notes(rows[0][PFEAT], notes)
        if originals and not spans.fits(originals[0]):
            copies = [heads.write_instances(value.instances, rows, output)]
        else:
            number = _numbered(rows, number)
            instances = value.instances or (None,)
            copies = [spans.write_instance(instance, len(rows), output) for instance in instances]
        for cells in copies:
            yield pack_rows(row + more for row, more in zip(rows, cells, strict=True)) + "\n\n"


def unread(record: str) -> Iterator[str]:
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
