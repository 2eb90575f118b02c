"""Read PropBank's bracketed columns."""

from collections.abc import Iterator
from dataclasses import replace

from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.conll12 import table as columns
from parser_backend.formats.conll12 import trees
from parser_backend.formats.conll12.brackets import BracketError, is_cell, read_brackets
from parser_backend.formats.conll12.table import BLANK, PREDICATE, Table, sentence_id
from parser_backend.formats.marking import UNANNOTATED
from parser_backend.formats.originals import original_field, pack_rows
from parser_backend.formats.role_columns import CONTINUED, elements_of
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.value import Frames, Instance
from parser_backend.layers.phrasing.runs import Span
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME = "conll12"


def sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        if len(row) <= columns.ROLESET:
            return False
        numbered = row[columns.PART].isdecimal() and row[columns.NUMBER].isdecimal()
        return numbered and is_cell(row[columns.TREE])

    return 0.95 if share_of_rows(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in blocks(source.lines(), columns.NUMBER):
        try:
            yield block.ragged(columns.ROLESET + 1) or _item(block)
        except BracketError as error:
            yield Problem("error", str(error), Place(block.lines[error.row]))


def instances_in(table: Table) -> list[Instance]:
    """In the order of their columns. Raises BracketError."""
    predicates, role_columns = table.predicates, table.role_columns
    if not predicates and all(set(table.column(n)) <= {"*", BLANK} for n in role_columns):
        return []
    if len(predicates) != len(role_columns):
        counts = f"rolesets ({len(predicates)}) as columns of roles ({len(role_columns)})"
        raise BracketError(0, f"this sentence should have as many {counts}")
    return [_instance(table, *pair) for pair in zip(predicates, role_columns, strict=True)]


def _instance(table: Table, row: int, column: int) -> Instance:
    brackets = read_brackets(table.column(column))
    target = [span for span, label in brackets if label.removeprefix(CONTINUED) == PREDICATE]
    elements = elements_of(pair for pair in brackets if pair[0] not in target)
    lemma = table.rows[row][columns.LEMMA]
    unit = "" if lemma == BLANK else lemma
    return Instance(tuple(target or [Span(row, row)]), table.roleset(row), unit, tuple(elements))


def _item(block: Block) -> Item:
    table, model = Table(block.rows), block.model
    instances = instances_in(table)
    document, part = block.rows[0][: columns.NUMBER]
    sentence = replace(
        Sentence.from_forms(table.column(columns.WORD)),
        id=None if table.is_shared_task else sentence_id(document, part),
        metadata=(original_field(NAME, document, pack_rows(block.rows)),),
        origin=NAME,
    )
    annotation = Annotation("frames", Frames(tuple(instances)), author=model, predicted=bool(model))
    problems = (
        Problem("warning", message, Place(block.lines[row]))
        for row, instance in zip(table.predicates, instances, strict=True)
        for message in _irregularities(instance, row)
    )
    is_annotated = bool(instances) or not _is_unannotated(block, "frames")
    item = Item(
        sentence, (annotation,) * is_annotated, line=block.lines[0], problems=tuple(problems)
    )
    return _with_tree(item, block)


def _with_tree(item: Item, block: Block) -> Item:
    """A broken tree does not cost the roles."""
    try:
        tree = trees.tree_in(Table(block.rows))
    except BracketError as error:
        message = f"this sentence's tree is passed over: {error}"
        problem = Problem("warning", message, Place(block.lines[error.row]))
        return replace(item, problems=(*item.problems, problem))
    if tree and not tree.constituents and _is_unannotated(block, "trees"):
        return item
    model = block.comment(trees.PREDICTED_BY)
    annotation = Annotation("trees", tree, author=model, predicted=bool(model))
    return item.with_annotation(annotation) if tree else item


def _is_unannotated(block: Block, layer: str) -> bool:
    return layer in (block.comment(UNANNOTATED) or "").split()


def _irregularities(instance: Instance, row: int) -> Iterator[str]:
    if row not in instance.words:
        yield f"`{instance.frame}` is named on a word outside its target, the `V` brackets"
    for element in instance.elements:
        if element.role.startswith(CONTINUED):
            yield f"in `{instance.frame}`, `{element.role}` continues nothing: it is kept as a role"
