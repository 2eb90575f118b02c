"""PropBank's bracketed columns, and those of the CoNLL-2012 shared task."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from parser_backend.documents import DOCUMENT_ID, NEW_DOCUMENT, document_id, starts_document
from parser_backend.formats.base import EMPTY, WORDS_ONLY, Format, Output
from parser_backend.formats.blocks import Block, blocks, share_of_rows
from parser_backend.formats.coreference_column import ColumnError, ColumnWriter, annotation_of
from parser_backend.formats.metadata import (
    PREDICTED_BY,
    UNANNOTATED,
    original_field,
    originals_of,
    pack_rows,
    rows_by_word,
    unpack_rows,
    write_comment,
)
from parser_backend.formats.role_columns import (
    CONTINUED,
    cell,
    elements_of,
    labelled_spans,
    within_inventory,
)
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.inventory import frame_name
from parser_backend.layers.frames.value import FrameInstance, Frames
from parser_backend.layers.offsets import Span, spans_of
from parser_backend.layers.phrases import PhraseError
from parser_backend.layers.trees.notation import NO_TAG, parse, spell
from parser_backend.layers.trees.value import EMPTY_TAG, Tree
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

# A sentence's lines as a table, in either layout.
#
# PropBank's: document, sentence, word number, word, tag, tree, lemma, roleset, then a column for
# each predicate. The shared task's has the document's part for the sentence, the roleset's number
# alone, three more columns (sense, speaker, names) before the predicates', and coreference after
# them. LitBank has `_` in all the columns between the word and coreference.


DOCUMENT, PART, NUMBER, WORD, TAG, TREE, LEMMA, ROLESET, SENSE, SPEAKER, NAMES = range(11)
BLANK, OUTSIDE = "-", "*"
PREDICATE = "V"
FILLER, LITBANK_WIDTH = "_", 13


def sentence_id(document: str, number: str) -> str:
    """The id of a sentence, made from its document's name.

    A document's first sentence has its name, so that any id can be written as a document.
    """
    return document if number == "0" else f"{document}:{number}"


def _document_and_number(id: str) -> list[str]:
    """
    >>> _document_and_number("news.xml:12"), _document_and_number("post-7")
    (['news.xml', '12'], ['post-7', '0'])
    """
    id = re.sub(r"\s|^#|^$", "_", id)
    numbered = re.fullmatch(r"(.+):([1-9][0-9]*)", id)
    return list(numbered.groups()) if numbered else [id, "0"]


@dataclass(frozen=True)
class Conll12Table:
    rows: Sequence[Sequence[str]]

    @cached_property
    def is_shared_task(self) -> bool:
        return len(self.rows[0]) > NAMES + 1 and OUTSIDE not in "".join(self.column(SENSE))

    @cached_property
    def has_only_coreference(self) -> bool:
        return all(map(_is_litbank_row, self.rows))

    @property
    def role_columns(self) -> range:
        width = len(self.rows[0])
        return range(NAMES + 1, width - 1) if self.is_shared_task else range(ROLESET + 1, width)

    @property
    def predicates(self) -> list[int]:
        """The rows that name a roleset."""
        return [n for n, row in enumerate(self.rows) if row[ROLESET] not in (BLANK, FILLER)]

    def column(self, number: int) -> list[str]:
        return [row[number] for row in self.rows]

    def roleset(self, row: int) -> str:
        lemma, roleset = self.rows[row][LEMMA], self.rows[row][ROLESET]
        return roleset if "." in roleset else f"{lemma}.{roleset}"


def _is_litbank_row(row: Sequence[str]) -> bool:
    return list(row[TAG : LITBANK_WIDTH - 1]) == [FILLER] * (LITBANK_WIDTH - 1 - TAG)


# One predicate's column: `(ARG0*`, `*`, `*)`, `(V*)`.


_CELL = re.compile(r"((?:\([^()*\s]+)*)\*(\)*)")


class BracketError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def _is_cell(text: str) -> bool:
    return bool(_CELL.fullmatch(text))


def _read_brackets(column: Sequence[str]) -> list[tuple[Span, str]]:
    """
    >>> [(*span[:2], label) for span, label in _read_brackets(["(ARG0*", "*)", "(V*)"])]
    [(0, 1, 'ARG0'), (2, 2, 'V')]
    """
    found, unclosed = [], list[tuple[int, str]]()
    for row, text in enumerate(column):
        if text == OUTSIDE:
            continue
        if not (cell := _CELL.fullmatch(text)):
            raise BracketError(row, f"`{text}` should look like `(ARG0*`, `*` or `*)`")
        unclosed += ((row, label) for label in cell[1].split("(")[1:])
        for _ in cell[2]:
            if not unclosed:
                raise BracketError(row, f"`{text}` closes a bracket that was never opened")
            first, label = unclosed.pop()
            found.append((Span(first, row), label))
    if unclosed:
        raise BracketError(unclosed[0][0], f"`({unclosed[0][1]}` is never closed")
    return sorted(found)


def _write_brackets(labelled: Iterable[tuple[Span, str]], length: int) -> list[str]:
    """A column of brackets for labelled spans, which must not overlap."""
    column = [OUTSIDE] * length
    for span, label in labelled:
        column[span.first] = f"({label}{column[span.first]}"
        column[span.last] += ")"
    return column


# The columns of tags and of the tree, in which `*` stands for the word: `(TOP(S(NP*)`.


TREE_PREDICTED_BY, COREF_PREDICTED_BY = "tree_predicted_by", "coref_predicted_by"
"""The keys of the comments that mark predictions. Frames have the usual one."""


def _tree_in(table: Conll12Table) -> Tree | None:
    """The tree in the rows, or None if they have only a placeholder. Raises BracketError."""
    if set(table.column(TREE)) <= {BLANK, OUTSIDE, FILLER}:
        return None
    try:
        tree = parse("\n".join(_lines(table))).tree
    except PhraseError as error:
        row = error.problem.place.line - 1 if error.problem.place else 0
        raise BracketError(row, str(error)) from error
    return tree if tree.constituents or any(tree.tags) else None


def _write_tree(tree: Tree, output: Output) -> list[list[str]]:
    """Each word's tag and its piece of the tree."""
    output.left_out.update("empty elements" for leaf in tree.leaves if leaf.empty)
    tree = tree.without_empty_elements()
    tree = tree if tree.is_whole else tree.wrapped()
    cells = []
    for word, opening, closing in tree.walk():
        labels = (phrase.label.replace(OUTSIDE, "_") or "TOP" for phrase in opening)
        piece = "".join(f"({label}" for label in labels) + OUTSIDE + ")" * closing
        cells.append([tree.leaves[word].tag or NO_TAG, piece])
    return cells


def _lines(table: Conll12Table) -> Iterator[str]:
    for number, row in enumerate(table.rows):
        tag, piece = row[TAG], row[TREE]
        if not _is_cell(piece):
            raise BracketError(number, f"`{piece}` should look like `(S(NP*`, `*` or `*)`")
        tag = NO_TAG if tag in ("", BLANK, EMPTY_TAG) else spell(tag)
        yield piece.replace(OUTSIDE, f"({tag} word)")


# Read PropBank's bracketed columns.


NAME = "conll12"
_NO_MENTIONS = Field("mentions", "none")
"""Says that a document is annotated for coreference, before any mention has shown it."""


def _sniff(opening: list[str]) -> float:
    def fits(row: list[str]) -> bool:
        if len(row) <= ROLESET:
            return False
        numbered = row[PART].isdecimal() and row[NUMBER].isdecimal()
        return numbered and (_is_cell(row[TREE]) or _is_litbank_row(row))

    return 0.95 if share_of_rows(opening, fits) > 0.5 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    found = map(_with_last_column, blocks(source.lines(), NUMBER))
    for _, grouped in groupby(found, key=lambda block: block.rows[0][:NUMBER]):
        part = list(grouped)
        # Not every document of OntoNotes has been annotated for coreference.
        has_chains = any(map(_has_mentions, part))
        for block in part:
            try:
                entry = block.ragged(ROLESET + 1) or _item(block)
            except BracketError as error:
                entry = Problem("error", str(error), Place(block.lines[error.row]))
            if has_chains and isinstance(entry, Item):
                entry = _with_mentions(entry, block, block is part[0])
            yield entry


def _with_last_column(block: Block) -> Block:
    """LitBank leaves the last cell empty where no mention begins or ends."""
    is_short = (len(row) < LITBANK_WIDTH and _is_litbank_row(row) for row in block.rows)
    return replace(
        block, rows=[row + [""] * n for row, n in zip(block.rows, is_short, strict=True)]
    )


def _has_mentions(block: Block) -> bool:
    table = Conll12Table(block.rows)
    if block.ragged(ROLESET + 1) or not table.is_shared_task:
        return False
    return block.comment(_NO_MENTIONS.key) == _NO_MENTIONS.value or "(" in "".join(table.column(-1))


def _with_mentions(item: Item, block: Block, is_first: bool) -> Item:
    """Move the last column from the record to an annotation. A broken one stays in the record."""
    table, (document, part) = Conll12Table(block.rows), block.rows[0][:NUMBER]
    starts = [Field(DOCUMENT_ID, sentence_id(document, part))] * is_first
    item = replace(
        item, sentence=replace(item.sentence, metadata=(*starts, *item.sentence.metadata))
    )
    if not table.is_shared_task or _is_unannotated(block, "coref"):
        return item
    try:
        annotation = annotation_of(table.column(-1), block.comment(COREF_PREDICTED_BY))
    except ColumnError as error:
        message = f"this sentence's coreference is kept as it stands, but not read: {error}"
        problem = Problem("warning", message, Place(block.lines[error.row]))
        return replace(item, problems=(*item.problems, problem))
    rest = pack_rows([*row[:-1], _no_mention(table)] for row in block.rows)
    sentence = replace(item.sentence, metadata=(*starts, original_field(NAME, document, rest)))
    return replace(item, sentence=sentence).with_annotation(annotation)


def _no_mention(table: Conll12Table) -> str:
    return "" if table.has_only_coreference else BLANK


def _instances_in(table: Conll12Table) -> list[FrameInstance]:
    """The predicates with their arguments, in column order. Raises BracketError."""
    predicates, role_columns = table.predicates, table.role_columns
    if not predicates and all(set(table.column(n)) <= {"*", BLANK, FILLER} for n in role_columns):
        return []
    if len(predicates) != len(role_columns):
        counts = f"rolesets ({len(predicates)}) as columns of roles ({len(role_columns)})"
        raise BracketError(0, f"this sentence should have as many {counts}")
    return [_instance(table, *pair) for pair in zip(predicates, role_columns, strict=True)]


def _instance(table: Conll12Table, row: int, column: int) -> FrameInstance:
    brackets = _read_brackets(table.column(column))
    target = [span for span, label in brackets if label.removeprefix(CONTINUED) == PREDICATE]
    elements = elements_of(pair for pair in brackets if pair[0] not in target)
    lemma = table.rows[row][LEMMA]
    unit = "" if lemma == BLANK else lemma
    return FrameInstance(
        tuple(target or [Span(row, row)]), table.roleset(row), unit, tuple(elements)
    )


def _item(block: Block) -> Item:
    table, model = Conll12Table(block.rows), block.model
    instances = _instances_in(table)
    document, part = block.rows[0][:NUMBER]
    sentence = replace(
        Sentence.from_forms(table.column(WORD)),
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
    is_annotated = bool(instances) or not (
        table.has_only_coreference or _is_unannotated(block, "frames")
    )
    item = Item(
        sentence, (annotation,) * is_annotated, line=block.lines[0], problems=tuple(problems)
    )
    return _with_tree(item, block)


def _with_tree(item: Item, block: Block) -> Item:
    """Add the rows' tree to the item. If the tree is broken, the roles are still kept."""
    try:
        tree = _tree_in(Conll12Table(block.rows))
    except BracketError as error:
        message = f"this sentence's tree is passed over: {error}"
        problem = Problem("warning", message, Place(block.lines[error.row]))
        return replace(item, problems=(*item.problems, problem))
    if tree and not tree.constituents and _is_unannotated(block, "trees"):
        return item
    model = block.comment(TREE_PREDICTED_BY)
    annotation = Annotation("trees", tree, author=model, predicted=bool(model))
    return item.with_annotation(annotation) if tree else item


def _is_unannotated(block: Block, layer: str) -> bool:
    return layer in (block.comment(UNANNOTATED) or "").split()


def _irregularities(instance: FrameInstance, row: int) -> Iterator[str]:
    if row not in instance.words:
        yield f"`{instance.frame}` is named on a word outside its target, the `V` brackets"
    for element in instance.elements:
        if element.role.startswith(CONTINUED):
            yield f"in `{instance.frame}`, `{element.role}` continues nothing: it is kept as a role"


# Write PropBank's bracketed columns, in the layout that each sentence came in.


LAYERS = ("frames", "trees", "coref")

_END = "#end document\n"


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    begun, chains = "", _Chains(output)
    for number, item in enumerate(output.tokenised(items), 1):
        annotation, tree, mentions = output.choose_each(item, LAYERS)
        records = originals_of(chains.follow(item.sentence, mentions), NAME, output)
        annotation = within_inventory(annotation, "propbank", output)
        if tree and tree.value.without_empty_elements().is_blank:
            output.omit(tree, EMPTY)
            tree = None
        value: Frames = annotation.value if annotation else Frames()
        originals = [Conll12Table(unpack_rows(record)) for record in records]
        table = _table(item.sentence, value, originals, number, output, tree is not None)
        unannotated = [] if annotation else ["frames"]
        if tree:
            table = _add_tree_columns(table, tree.value, output)
        elif _reads_as_tree(table):
            table, unannotated = _flattened(table), [*unannotated, "trees"]
        is_unmarked = not originals and not chains.writer and mentions and not mentions.value
        table = chains.added(table, mentions, bool(originals))
        if table.is_shared_task and not originals and item.sentence.id:
            output.left_out["sentence ids"] += 1
        if table.has_only_coreference:
            unannotated = []
        if chains.writer and not mentions and "(" not in "".join(table.column(-1)):
            unannotated.append("coref")
        if (beginning := _beginning(table)) != begun:
            yield _END * bool(begun) + beginning
            begun = beginning
        comments = [*_marks(annotation, tree, mentions), *[_NO_MENTIONS] * bool(is_unmarked)]
        comments += [Field(UNANNOTATED, " ".join(unannotated))] * bool(unannotated)
        yield from (write_comment(comment) + "\n" for comment in comments)
        yield pack_rows(table.rows) + "\n\n"
    if begun:
        yield _END


def _marks(*annotations: Annotation | None) -> Iterator[Field]:
    keys = PREDICTED_BY, TREE_PREDICTED_BY, COREF_PREDICTED_BY
    for key, annotation in zip(keys, annotations, strict=True):
        if annotation and annotation.predicted:
            yield Field(key, annotation.author or "a model")


@dataclass
class _Chains:
    """Writes coreference, which needs the shared task's layout and one name for each document."""

    output: Output
    writer: ColumnWriter | None = None
    _name: Sequence[str] = ()
    _parts: Counter[str] = field(default_factory=Counter)
    _id: str = ""

    def follow(self, sentence: Sentence, mentions: Annotation | None) -> Sentence:
        """Take note of the next sentence. Returns it without the mark that `#begin` stands for."""
        if starts_document(sentence):
            self.writer, self._name, self._id = None, (), document_id(sentence.metadata)
        if mentions or sentence.origin == NAME:
            fields = tuple(f for f in sentence.metadata if not f.key.startswith(NEW_DOCUMENT))
            return replace(sentence, metadata=fields)
        return sentence

    def added(
        self, table: Conll12Table, mentions: Annotation | None, is_native: bool
    ) -> Conll12Table:
        if is_native and table.is_shared_task:
            if self._name != (name := table.rows[0][:NUMBER]):
                self.writer, self._name = None, name
        elif mentions or self.writer:
            table = self._as_shared_task(table)
        if not mentions:
            return table
        self.writer = self.writer or ColumnWriter(self.output)
        column = self.writer.column(mentions, len(table.rows), _no_mention(table))
        return Conll12Table([[*row[:-1], c] for row, c in zip(table.rows, column, strict=True)])

    def _as_shared_task(self, table: Conll12Table) -> Conll12Table:
        if not self._name:
            document = _document_and_number(self._id or table.rows[0][DOCUMENT])[0]
            self._name = [document, str(self._parts[document])]
            self._parts[document] += 1
        further = BLANK, BLANK, OUTSIDE
        return Conll12Table(
            [[*self._name, *row[NUMBER:SENSE], *further, *row[SENSE:], BLANK] for row in table.rows]
        )


def _unread(record: str) -> Iterator[str]:
    table = Conll12Table(unpack_rows(record))
    if table.is_shared_task and not table.has_only_coreference:
        yield from ("names" for cell in table.column(NAMES) if "(" in cell)
        yield from ("coreference mentions" for cell in table.column(-1) if "(" in cell)
        yield from ("word senses" for cell in table.column(SENSE) if cell != BLANK)
        yield from ["speakers"] * (table.rows[0][SPEAKER] != BLANK)


def _reads_as_tree(table: Conll12Table) -> bool:
    with suppress(BracketError):
        return _tree_in(table) is not None
    return False


def _flattened(table: Conll12Table) -> Conll12Table:
    """The rows without the tree that they came with. The tags stay, as a parser's input."""
    pairs = zip(table.rows, _flat_tree(len(table.rows)), strict=True)
    return Conll12Table([[*row[:TREE], piece, *row[LEMMA:]] for row, piece in pairs])


def _flat_tree(length: int) -> list[str]:
    return _write_brackets([(span, "TOP") for span in spans_of(range(length))], length)


def _beginning(table: Conll12Table) -> str:
    document, part = table.rows[0][:NUMBER]
    part = part if table.has_only_coreference else f"{part:0>3}"
    return f"#begin document ({document}); part {part}\n" if table.is_shared_task else ""


def _add_tree_columns(table: Conll12Table, tree: Tree, output: Output) -> Conll12Table:
    with suppress(BracketError):
        if _tree_in(table) == tree:
            return table
    pairs = zip(table.rows, _write_tree(tree, output), strict=True)
    return Conll12Table([[*row[:TAG], *cells, *row[LEMMA:]] for row, cells in pairs])


def _table(
    sentence: Sentence,
    value: Frames,
    originals: list[Conll12Table],
    number: int,
    output: Output,
    has_tree: bool,
) -> Conll12Table:
    same_words = [tuple(table.column(WORD)) for table in originals] == [sentence.words]
    if same_words and Frames(tuple(_instances_in(originals[0]))) == value:
        return originals[0]
    rows, endings = _rows(sentence, originals, number, output, has_tree)
    shared_task = bool(originals) and originals[0].is_shared_task
    for row, instance in sorted(_by_row(value, output).items()):
        lemma = cell(instance.unit, BLANK)
        roleset = cell(instance.frame if "." in instance.frame else frame_name(instance.frame), "")
        rows[row][LEMMA] = lemma
        rows[row][ROLESET] = roleset.removeprefix(f"{lemma}.") if shared_task else roleset
        for cells, bracket in zip(rows, _column(instance, len(rows), output), strict=True):
            cells.append(bracket)
    return Conll12Table([row + ending for row, ending in zip(rows, endings, strict=True)])


def _rows(
    sentence: Sentence, originals: list[Conll12Table], number: int, output: Output, has_tree: bool
) -> tuple[list[list[str]], list[list[str]]]:
    """The cells before the predicates' columns, and those after. Brackets need all their words."""
    words = sentence.words
    shared_task = bool(originals) and originals[0].is_shared_task
    old = [list(r) for t in originals if t.is_shared_task == shared_task for r in t.rows]
    kept = rows_by_word(old, WORD, sentence)
    intact = len(kept) == len(old) == len(words)
    if old and not intact and shared_task and any("(" in row[NAMES] + row[-1] for row in old):
        output.left_out["names and coreference of retokenised sentences"] += 1
    if old and not intact and not has_tree:
        output.left_out["trees of retokenised sentences"] += 1
        output.left_out.update(["tags of retokenised words"] * (len(old) - len(kept)))
    start = old[0][:NUMBER] if old else _document_and_number(sentence.id or f"s{number}")
    flat = _flat_tree(len(words))
    rows, endings = [], []
    for n, word in enumerate(words):
        row = kept.get(n) or [BLANK] * TAG + [NO_TAG] + [BLANK] * NAMES
        lemma = row[LEMMA] if row[ROLESET] == BLANK else BLANK
        tree = row[TREE] if intact else flat[n]
        rows.append([*start, str(n), cell(word, "_"), row[TAG], tree, lemma, BLANK])
        if shared_task:
            rows[-1] += [
                *row[SENSE:NAMES],
                row[NAMES] if intact else OUTSIDE,
            ]
        endings.append([row[-1] if intact else BLANK] * shared_task)
    return rows, endings


def _by_row(value: Frames, output: Output) -> dict[int, FrameInstance]:
    """Assign each frame instance to the row that names its roleset.

    Each roleset is named on a word of its target, and a word can name only one.
    """
    named: dict[int, FrameInstance] = {}
    for instance in value.instances:
        if free := [word for word in instance.words if word not in named]:
            named[free[0]] = instance
        else:
            output.left_out["further rolesets of one word"] += 1
    return named


def _column(instance: FrameInstance, length: int, output: Output) -> list[str]:
    pieces = enumerate(spans_of(instance.words))
    target = [(span, CONTINUED * bool(n) + PREDICATE) for n, span in pieces]
    return _write_brackets([*target, *labelled_spans(instance, instance.words, output)], length)


_OPTIONS = {"frames.inventory": "propbank"}

FORMAT = Format(
    NAME,
    "PropBank columns",
    ".gold_conll",
    LAYERS,
    _sniff,
    read,
    _write,
    _OPTIONS,
    lacks=WORDS_ONLY,
    unread=_unread,
)
