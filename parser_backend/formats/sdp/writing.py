"""Write SemEval's tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.formats.base import EMPTY, Output
from parser_backend.formats.conllu.comments import PREDICTED_BY, one_line, write_comment
from parser_backend.formats.originals import pack_rows, unpack_rows, with_originals
from parser_backend.formats.sdp.reading import NAME
from parser_backend.formats.sdp.table import HEADER, Table
from parser_backend.item import Annotation, Item
from parser_backend.layers.semdep import LAYER
from parser_backend.layers.semdep.value import Dependencies
from parser_backend.sentence import Field, Sentence


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """A file is in the layout of 2015, unless its first sentence came in that of 2014."""
    has_senses = True
    for number, (item, records) in enumerate(with_originals(items, NAME, output), 1):
        sentence, originals = item.sentence, [Table(unpack_rows(record)) for record in records]
        if number == 1:
            has_senses = not originals or originals[0].is_bare or originals[0].has_senses
            yield f"{HEADER}\n" * has_senses
        annotation, mark = output.choose(item, LAYER.name), ""
        if annotation and annotation.value == LAYER.empty(sentence):
            output.omit(annotation, EMPTY)
        elif annotation and annotation.predicted:
            # mtool allows one comment, and takes its first cell for the id.
            mark = "\t" + write_comment(Field(PREDICTED_BY, annotation.author or "a model"))
        if sentence.id or mark or sentence.origin != NAME or output.add_ids:
            yield f"#{one_line(sentence.id or str(number))}{mark}\n"
        original = next((table for table in originals if table.words == sentence.words), None)
        yield pack_rows(_table(sentence, annotation, original, has_senses, output).rows) + "\n\n"


def unread(record: str) -> list[str]:
    """The task's input has lemmas and tags, but no annotation to hold them."""
    table = Table(unpack_rows(record))
    return ["lemmas and tags"] * len(table.rows) * table.is_bare


def _table(
    sentence: Sentence,
    annotation: Annotation | None,
    original: Table | None,
    has_senses: bool,
    output: Output,
) -> Table:
    value: Dependencies = annotation.value if annotation else LAYER.empty(sentence)
    if original:
        given = original.graph(original.has_senses)
        is_same = value == given and original.has_senses == has_senses
        if is_same or (original.is_bare and not annotation):
            return original
        if annotation and annotation.predicted:
            value = _with_given_words(value, given)
    if not has_senses:
        output.left_out.update("senses" for entry in value.entries if entry.sense)
    return Table.of(sentence.words, value, has_senses)


def _with_given_words(value: Dependencies, given: Dependencies) -> Dependencies:
    """In the task, lemmas and tags are a parser's input, and so outrank its own."""
    pairs = zip(value.entries, given.entries, strict=True)
    entries = (e._replace(lemma=g.lemma or e.lemma, pos=g.pos or e.pos) for e, g in pairs)
    return replace(value, entries=tuple(entries))
