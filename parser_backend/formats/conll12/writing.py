"""Write PropBank's bracketed columns, in the layout that each sentence came in."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from parser_backend.formats.base import EMPTY, Output
from parser_backend.formats.conll12 import table as columns
from parser_backend.formats.conll12 import trees
from parser_backend.formats.conll12.brackets import BracketError, write_brackets
from parser_backend.formats.conll12.reading import NAME, instances_in
from parser_backend.formats.conll12.table import BLANK, OUTSIDE, PREDICATE, Table
from parser_backend.formats.conllu.comments import PREDICTED_BY, write_comment
from parser_backend.formats.marking import UNANNOTATED
from parser_backend.formats.originals import pack_rows, rows_by_word, unpack_rows, with_originals
from parser_backend.formats.role_columns import CONTINUED, cell, labelled_spans, within_inventory
from parser_backend.item import Item
from parser_backend.layers.frames.inventory import frame_name
from parser_backend.layers.frames.value import Frames, Instance
from parser_backend.layers.phrasing.runs import spans_of
from parser_backend.layers.trees.spelling import NO_TAG
from parser_backend.layers.trees.value import Tree
from parser_backend.sentence import Field, Sentence

LAYERS = ("frames", "trees")

_END = "#end document\n"


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    begun = ""
    for number, (item, records) in enumerate(with_originals(items, NAME, output), 1):
        annotation, tree = output.choose_each(item, LAYERS)
        annotation = within_inventory(annotation, "propbank", output)
        if tree and tree.value.without_empty_elements().is_blank:
            output.omit(tree, EMPTY)
            tree = None
        value: Frames = annotation.value if annotation else Frames()
        originals = [Table(unpack_rows(record)) for record in records]
        table = _table(item.sentence, value, originals, number, output, tree is not None)
        unannotated = [] if annotation else ["frames"]
        if tree:
            table = _with_tree(table, tree.value, output)
        elif _reads_as_tree(table):
            table, unannotated = _flattened(table), [*unannotated, "trees"]
        if (beginning := _beginning(table)) != begun:
            yield _END * bool(begun) + beginning
            begun = beginning
        for key, marked in ((PREDICTED_BY, annotation), (trees.PREDICTED_BY, tree)):
            if marked and marked.predicted:
                yield write_comment(Field(key, marked.author or "a model")) + "\n"
        if unannotated:
            yield write_comment(Field(UNANNOTATED, " ".join(unannotated))) + "\n"
        yield pack_rows(table.rows) + "\n\n"
    if begun:
        yield _END


def unread(record: str) -> Iterator[str]:
    table = Table(unpack_rows(record))
    if table.is_shared_task:
        yield from ("names" for cell in table.column(columns.NAMES) if "(" in cell)
        yield from ("coreference mentions" for cell in table.column(-1) if "(" in cell)
        yield from ("word senses" for cell in table.column(columns.SENSE) if cell != BLANK)
        yield from ["speakers"] * (table.rows[0][columns.SPEAKER] != BLANK)


def _reads_as_tree(table: Table) -> bool:
    with suppress(BracketError):
        return trees.tree_in(table) is not None
    return False


def _flattened(table: Table) -> Table:
    """Without the tree that the sentence came with. Its tags stay, as a parser's input."""
    pairs = zip(table.rows, _flat_tree(len(table.rows)), strict=True)
    return Table([[*row[: columns.TREE], piece, *row[columns.LEMMA :]] for row, piece in pairs])


def _flat_tree(length: int) -> list[str]:
    return write_brackets([(span, "TOP") for span in spans_of(range(length))], length)


def _beginning(table: Table) -> str:
    document, part = table.rows[0][: columns.NUMBER]
    return f"#begin document ({document}); part {part:0>3}\n" if table.is_shared_task else ""


def _with_tree(table: Table, tree: Tree, output: Output) -> Table:
    with suppress(BracketError):
        if trees.tree_in(table) == tree:
            return table
    pairs = zip(table.rows, trees.write_tree(tree, output), strict=True)
    return Table([[*row[: columns.TAG], *cells, *row[columns.LEMMA :]] for row, cells in pairs])


def _table(
    sentence: Sentence,
    value: Frames,
    originals: list[Table],
    number: int,
    output: Output,
    has_tree: bool,
) -> Table:
    same_words = [tuple(table.column(columns.WORD)) for table in originals] == [sentence.words]
    if same_words and Frames(tuple(instances_in(originals[0]))) == value:
        return originals[0]
    rows, endings = _rows(sentence, originals, number, output, has_tree)
    shared_task = bool(originals) and originals[0].is_shared_task
    for row, instance in sorted(_by_row(value, output).items()):
        lemma = cell(instance.unit, BLANK)
        roleset = cell(instance.frame if "." in instance.frame else frame_name(instance.frame), "")
        rows[row][columns.LEMMA] = lemma
        rows[row][columns.ROLESET] = roleset.removeprefix(f"{lemma}.") if shared_task else roleset
        for cells, bracket in zip(rows, _column(instance, len(rows), output), strict=True):
            cells.append(bracket)
    return Table([row + ending for row, ending in zip(rows, endings, strict=True)])


def _rows(
    sentence: Sentence, originals: list[Table], number: int, output: Output, has_tree: bool
) -> tuple[list[list[str]], list[list[str]]]:
    """The cells before the predicates' columns, and those after. Brackets need all their words."""
    words = sentence.words
    shared_task = bool(originals) and originals[0].is_shared_task
    old = [list(r) for t in originals if t.is_shared_task == shared_task for r in t.rows]
    kept = rows_by_word(old, columns.WORD, sentence)
    intact = len(kept) == len(old) == len(words)
    if old and not intact and shared_task:
        output.left_out["names and coreference of retokenised sentences"] += 1
    if old and not intact and not has_tree:
        output.left_out["trees of retokenised sentences"] += 1
        output.left_out.update(["tags of retokenised words"] * (len(old) - len(kept)))
    start = (
        old[0][: columns.NUMBER]
        if old
        else columns.document_and_number(sentence.id or f"s{number}")
    )
    flat = _flat_tree(len(words))
    rows, endings = [], []
    for n, word in enumerate(words):
        row = kept.get(n) or [BLANK] * columns.TAG + [NO_TAG] + [BLANK] * columns.NAMES
        lemma = row[columns.LEMMA] if row[columns.ROLESET] == BLANK else BLANK
        tree = row[columns.TREE] if intact else flat[n]
        rows.append([*start, str(n), cell(word, "_"), row[columns.TAG], tree, lemma, BLANK])
        if shared_task:
            rows[-1] += [
                *row[columns.SENSE : columns.NAMES],
                row[columns.NAMES] if intact else OUTSIDE,
            ]
        endings.append([row[-1] if intact else BLANK] * shared_task)
    return rows, endings


def _by_row(value: Frames, output: Output) -> dict[int, Instance]:
    """Each roleset is named on a word of its target, and a word can name only one."""
    named: dict[int, Instance] = {}
    for instance in value.instances:
        if free := [word for word in instance.words if word not in named]:
            named[free[0]] = instance
        else:
            output.left_out["further rolesets of one word"] += 1
    return named


def _column(instance: Instance, length: int, output: Output) -> list[str]:
    pieces = enumerate(spans_of(instance.words))
    target = [(span, CONTINUED * bool(n) + PREDICATE) for n, span in pieces]
    return write_brackets([*target, *labelled_spans(instance, instance.words, output)], length)
