"""Named entities as a tag after each token.

Tags are read from the last column that has them or, if tokens are numbered, from the first. Another
column is used instead if it has more than twice as many entities. Tokens and labels may contain
spaces, and spaCy's `-` is read as `O`. A space in a label is written as `_`.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple, Self

from parser_backend.formats.base import WORDS_ONLY, Format, Output
from parser_backend.formats.blocks import Block
from parser_backend.formats.metadata import (
    DRAFTS,
    LOST_PREDICTION_MARKS,
    PREDICTED_BY,
    drop_metadata,
    read_comment,
    write_comment,
)
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import is_own
from parser_backend.layers.spans.value import OUTSIDE, Groups, from_tags, ordered, taggable, to_tags
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

UNTAGGED = "_"
UNKNOWN = "-"
"""spaCy's tag for a token of which nothing is known."""

_UNNAMED = "entity"
_REGULAR = re.compile(r"O|_|-|[BIMELSU]-[^\s_-]\S*(?: \S+){0,3}")
_OUTSIDE = re.compile(r"[BI]?[O0]+|[BI]-[O0]|O-\S*|-|_", re.IGNORECASE)
_PLACED = re.compile(r"([BIMELSU])[-_]+(.*)|([BI])", re.IGNORECASE)
_LABEL = re.compile(r"[^\W\d_][\w.-]*")


def is_regular(tag: str) -> bool:
    return bool(_REGULAR.fullmatch(tag))


def is_named(tag: str) -> bool:
    """Whether a tag puts its token in an entity."""
    return len(tag) > 2 and is_regular(tag)


def _regular(tag: str) -> str | None:
    """The standard spelling of a tag, or None if it is no tag at all.

    >>> [_regular(tag) for tag in ["B-MIS-1", "I--ORG", "b_per", "LOC", "OO", "IO", "!"]]
    ['B-MIS-1', 'I-ORG', 'B-per', 'I-LOC', 'O', 'O', None]
    """
    if _OUTSIDE.fullmatch(tag):
        return OUTSIDE
    if placed := _PLACED.fullmatch(tag):
        return f"{(placed[1] or placed[3]).upper()}-{placed[2] or _UNNAMED}"
    return f"I-{tag}" if _LABEL.fullmatch(tag) else None


# Which columns hold the token and the tag.
#
# WNUT has just the two. CoNLL-2003 has others between them, and Universal NER and GermEval number
# the tokens and have more after the tag. A few corpora put the tag first.


DOCUMENT_START = "-DOCSTART-"

_MOST_SPACES = 3
_CHUNKS = {"NP", "VP", "PP", "ADVP", "ADJP", "SBAR", "PRT", "NC", "VC", "PC"}
_KEYED_COMMENT = re.compile(r"#\s*+[\w. ]+ = ")
_TAG_HEADING = re.compile(r"(ner?[ _-]?)?(tag|label)s?|ner|[bi][io][ob]2?", re.IGNORECASE)


def cells(line: str) -> list[str]:
    """Split a line at its tabs, or else at its spaces.

    A token may be white space of another kind than a space, so `str.split` will not do.
    """
    parts = line.split("\t") if "\t" in line.strip() else re.split("[ \t]", line)
    return [cell for part in parts if (cell := part.strip(" "))]


class IobLayout(NamedTuple):
    """Which columns hold the token and the tags, counted from 0.

    `fit` is the share of the rows that have a tag where one is due. `nested` are further columns
    of tags, whose entities lie inside or around those of the column `tag`.
    """

    width: int = 2
    token: int = 0
    tag: int = 1
    fit: float = 0.0
    nested: tuple[int, ...] = ()

    @classmethod
    def of(cls, opening: Iterable[str]) -> Self:
        """
        >>> IobLayout.of(["1 Oslo B-LOC - ines", "2 froze O - -"])
        IobLayout(width=5, token=1, tag=2, fit=1.0, nested=())
        """
        lines = (line for line in opening if line.strip() and not _KEYED_COMMENT.match(line))
        rows = [cells(line) for line in lines if not line.startswith(DOCUMENT_START)]
        rows = [row for row in rows if not row[0].startswith("#")] or rows
        count = len(rows)
        # Spaces in a token or a label add cells, and an `O` row has none in its label.
        plain = [row for row in rows if OUTSIDE in row] or rows
        widths = Counter(map(len, plain))
        width = max(2, min(widths, key=lambda each: (-widths[each], each))) if rows else 2
        whole = [row for row in rows if len(row) == width]
        if width == 2 and sum(is_regular(a) > is_regular(b) for a, b in whole) > len(rows) * 0.9:
            return cls(width, token=1, tag=0, fit=len(whole) / len(rows))
        token = int(width > 2 and _are_numbered(whole))
        layout = cls(width, token, _tag_column(whole, width, token))
        rows = [row for row in map(layout.joined, rows) if len(row) == width]
        fit = sum(is_regular(row[layout.tag]) for row in rows) / (count or 1)
        body = [row for row in rows if not layout.is_heading(row)]
        nested = tuple(n - 1 for n in layout.unread if _is_nested(body, n - 1, layout.tag))
        return layout._replace(fit=fit, nested=nested)

    def cut(self, line: str) -> list[str]:
        return cells(line) if "\t" in line.strip() else self.joined(cells(line))

    def joined(self, row: list[str]) -> list[str]:
        """A row that spaces part, with the pieces of its token or of its label in one cell.

        >>> IobLayout().joined(["van", "Dorn", "B-PER"])
        ['van Dorn', 'B-PER']
        >>> IobLayout().joined(["Part", "B-Heading", "2"])
        ['Part', 'B-Heading 2']
        """
        extra, is_last = len(row) - self.width, self.tag == self.width - 1
        if not 0 < extra <= _MOST_SPACES or self.token > self.tag:
            return row
        if is_regular(row[self.tag + extra]):
            end = self.token + extra + 1
            return [*row[: self.token], " ".join(row[self.token : end]), *row[end:]]
        if is_last and is_named(row[self.tag]):
            return [*row[: self.tag], " ".join(row[self.tag :])]
        return row

    @property
    def is_numbered(self) -> bool:
        return 0 < self.token < self.tag

    @property
    def unread(self) -> list[int]:
        """The columns that are not read, counted from 1."""
        read = (self.tag, *self.nested)
        return [column + 1 for column in range(self.token + 1, self.width) if column not in read]

    def is_heading(self, row: list[str]) -> bool:
        """Whether it names the columns, as a spreadsheet's first row does."""
        return len(row) == self.width and bool(_TAG_HEADING.fullmatch(row[self.tag]))

    def is_comment(self, line: str) -> bool:
        """Whether a line is a comment, and not the row of a hashtag or of the token `#`."""
        if not line.startswith("#"):
            return False
        row = cells(line)
        is_spaced_remark = row[0] == "#" and "\t" not in line and not is_regular(row[-1])
        is_row = len(row) == self.width and not self.is_numbered and not is_spaced_remark
        return not is_row or bool(_KEYED_COMMENT.match(line))


def _tag_column(rows: list[list[str]], width: int, token: int) -> int:
    """Choose the main column of tags: the last, or the first after a number, or the fullest.

    Corpora of nested names have a column for each depth, and the deeper ones are nearly empty.
    """
    columns = range(2, width) if token else range(width - 1, 0, -1)
    tags = {n: [row[n] for row in rows if is_regular(row[n])] for n in columns}
    filled = [n for n in columns if len(tags[n]) - tags[n].count(UNTAGGED) > len(rows) / 2]
    filled = [n for n in filled if set(tags[n]) != {UNKNOWN}] or [columns[0]]
    labels = {n: [span.label for span in _entities(tags[n])] for n in filled}
    names = {n: len(each) for n, each in labels.items() if _CHUNKS.isdisjoint(each)}
    return next((n for n in names if 2 * names[n] >= max(names.values())), filled[0])


def _entities(tags: Iterable[str]) -> Groups:
    return from_tags(tag if is_named(tag) else OUTSIDE for tag in tags)


def _is_nested(rows: list[list[str]], column: int, main: int) -> bool:
    """Whether a column holds another depth of the entities in the column `main`.

    A column of chunks does not, nor one of predictions or finer labels, which repeats their spans.
    """
    tags = [row[column] for row in rows]
    if OUTSIDE not in tags and not any(map(is_named, tags)):
        return False
    spans = _entities(tags)
    if sum(map(is_regular, tags)) < 0.9 * len(tags) or _CHUNKS & {span.label for span in spans}:
        return False
    others = [set(span.words) for span in _entities(row[main] for row in rows)]
    own = [set(span.words) for span in spans]
    nesting = sum(any(words <= other or other <= words for other in others) for words in own)
    return nesting >= 0.9 * len(own) and sum(words in others for words in own) <= len(own) / 2


def _are_numbered(rows: list[list[str]]) -> bool:
    numbers = [int(row[0]) for row in rows if re.fullmatch("[0-9]{1,9}", row[0])]
    counting = sum(number in (before + 1, 0, 1) for before, number in pairwise([0, *numbers]))
    return counting > len(rows) / 2


_SAVED_ROW = re.compile(r""".*?(?:([,;])|\t(?="))"?(?:O|[BIMELSU]-[^\s,;"]+)"?[,;]*""")


def _with_tabs(opening: Sequence[str]) -> Callable[[str], str]:
    """A function that turns this file's lines, perhaps saved as CSV, into tab-separated ones.

    >>> _with_tabs(["Oslo;B-LOC"])('";";O').split("\\t")
    [';', 'O']
    """
    lines = [line for line in opening if line.strip(",; ")]
    found = [row[1] or "\t" for line in lines if (row := _SAVED_ROW.fullmatch(line))]
    if len(found) <= len(lines) / 2:
        return lambda line: line
    delimiter = max(found, key=found.count)

    def plain(line: str) -> str:
        try:
            return "\t".join(next(csv.reader([line], delimiter=delimiter), ())).strip("\t")
        except csv.Error:
            return line

    return plain


# Read IOB1, IOB2, BIOES and BILOU.


NAME, LAYER = "iob", "entities"

_OPENING_LINES = 400
_WIDEST = 6
"""Wider tables with tags in them are other formats'."""


def _sniff(opening: list[str]) -> float:
    opening = list(map(_with_tabs(opening), opening))
    layout = IobLayout.of(opening)
    rows = [row for row in map(layout.cut, opening) if len(row) == layout.width]
    tags = {row[layout.tag] for row in rows if is_regular(row[layout.tag])}
    is_narrow = layout.width <= _WIDEST or all(map(is_regular, rows[-1][1:] if rows else ()))
    is_table = is_narrow and (len(rows) > 1 or "\t" in "".join(opening))
    # A sentence may have an `E-mail` in it, so labels with spaces need an `O` beside them.
    is_spaced = "\t" not in "".join(opening) and any(" " in cell for row in rows for cell in row)
    is_named = OUTSIDE in tags if is_spaced else bool(tags - {UNTAGGED, UNKNOWN})
    is_telling = is_named or (layout.width == 2 and tags == {UNTAGGED} and not is_spaced)
    return 1.0 if layout.fit > 0.6 and is_table and is_telling else 0.0


def _read(source: Source) -> Iterator[Item | Problem]:
    opening = list(islice((line for _, line in source.lines() if line), _OPENING_LINES))
    plain = _with_tabs(opening)
    layout = IobLayout.of(map(plain, opening))
    notices = _notices(layout)
    for block in _blocks(((n, plain(line)) for n, line in source.lines()), layout):
        item = _fault(block, layout) or _item(block, layout)
        if isinstance(item, Item):
            item, notices = replace(item, problems=(*notices, *item.problems)), ()
        yield item


def _notices(layout: IobLayout) -> tuple[Problem, ...]:
    tags = " and ".join(str(column + 1) for column in sorted((layout.tag, *layout.nested)))
    read = f"tokens are read from column {layout.token + 1} and tags from column {tags}"
    return (Problem("warning", f"{read}: the others are not kept"),) if layout.unread else ()


def _blocks(lines: Iterable[tuple[int, str]], layout: IobLayout) -> Iterator[Block]:
    """Group the lines into sentences, ending one at a blank line, a comment or a new numbering."""
    block, is_first = Block(), True
    for number, line in lines:
        row, is_comment = layout.cut(line), layout.is_comment(line)
        if line[:1] in (" ", "\t") and row == [OUTSIDE]:  # The token is itself a space.
            continue
        is_break = not line.strip() or row[0] == DOCUMENT_START
        restarts = layout.is_numbered and block.rows and row[:1] == block.rows[0][:1]
        is_break = is_break or (is_first and layout.is_heading(row))
        is_first = is_first and not row
        if block.rows and (is_break or is_comment or restarts):
            yield block
            block = Block()
        if is_comment:
            block.comments.append(line)
        elif not is_break:
            block.rows.append(row)
            block.lines.append(number)
        elif row[:1] == [DOCUMENT_START]:
            block.comments.append("# newdoc")
    if block.rows:
        yield block


def _fault(block: Block, layout: IobLayout) -> Problem | None:
    for line, row in zip(block.lines, block.rows, strict=True):
        if len(row) == 1:
            return Problem("error", f"`{row[0]}` has no tag after it", Place(line))
        if len(row) <= layout.tag or (len(row) != layout.width and not layout.is_numbered):
            message = f"this line has {len(row)} columns, where {layout.width} are needed"
            return Problem("error", message, Place(line))
        if _regular(tag := row[layout.tag]) is None:
            return Problem("error", f"`{tag}` is not a tag such as `O` or `B-PER`", Place(line))
    return None


def _item(block: Block, layout: IobLayout) -> Item:
    fields = tuple(
        field for field in map(read_comment, block.comments) if field.key != PREDICTED_BY
    )
    forms = (row[layout.token] for row in block.rows)
    sentence = Sentence.from_forms(forms, _said(block, "text"))
    sentence = replace(sentence, id=_said(block, "sent_id"), metadata=fields, origin=NAME)
    typed = [row[layout.tag] for row in block.rows]
    if set(typed) <= {UNTAGGED, UNKNOWN}:
        return Item(sentence, line=block.lines[0])
    nested = ([row[n] if n < len(row) else OUTSIDE for row in block.rows] for n in layout.nested)
    value: Groups = ()
    slips = list[Problem]()
    for column in (typed, *nested):
        tags = [_regular(tag) or OUTSIDE for tag in column]
        value += from_tags(tags)
        slips += (
            Problem("warning", f"the tag `{slip}` is read as `{tag}`", Place(line))
            for line, slip, tag in zip(block.lines, column, tags, strict=True)
            if slip != tag
        )
    annotation = Annotation(LAYER, ordered(value), author=block.model, predicted=bool(block.model))
    return Item(sentence, (annotation,), line=block.lines[0], problems=tuple(slips))


def _said(block: Block, key: str) -> str | None:
    fields = map(read_comment, block.comments)
    return next((str(field.value) for field in fields if field.key == key and field.value), None)


# Write a token, a tab and an IOB2 tag on each line.
#
# spaCy and NLTK read a comment as a token, so a sentence gets one only if it came with some, or if
# ids are asked for.


NEW_DOCUMENT = "newdoc"

_DOCUMENT_START = "-DOCSTART- -X- O O\n\n"
"""spaCy knows it only in this spelling."""
_ITEMS_THAT_TELL_THE_LAYER = 1000


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write one column of tags, for entities or else for an own scheme."""
    remaining = output.tokenised(items)
    opening = list(islice(remaining, _ITEMS_THAT_TELL_THE_LAYER))
    layer = _layer_of(opening)
    for number, item in enumerate(chain(opening, remaining), 1):
        layer = layer or _layer_of([item])
        sentence, annotation = item.sentence, output.choose(item, layer)
        if any(map(_starts_document, sentence.metadata)) and sentence.origin == NAME:
            yield _DOCUMENT_START
        comments = map(write_comment, _comments(sentence, annotation, number, output))
        length = len(sentence.words)
        tags = _tags(annotation, length, output) if annotation else [UNTAGGED] * length
        rows = map("\t".join, zip(sentence.words, tags, strict=True))
        yield "\n".join([*comments, *rows, "\n"])


def _layer_of(items: Iterable[Item]) -> str | None:
    """Choose the layer to write.

    People's work comes before predictions, and then entities before own schemes.
    """
    found = (a for item in items for a in item.annotations if a.layer == LAYER or is_own(a.layer))
    first = min(found, key=lambda a: (a.predicted, a.layer != LAYER, a.layer), default=None)
    return first.layer if first else None


def _starts_document(field: Field) -> bool:
    return field.key == NEW_DOCUMENT and field.value is None


def _comments(
    sentence: Sentence, annotation: Annotation | None, number: int, output: Output
) -> list[Field]:
    marks = [field for field in sentence.metadata if field.key == DRAFTS]
    others = [field for field in further_metadata(sentence) if field.key != DRAFTS]
    fields = []
    if sentence.origin == NAME:
        current = {"sent_id": sentence.id, "text": sentence.text}
        kept = (field for field in others if not _starts_document(field))
        fields = [field._replace(value=current.get(field.key) or field.value) for field in kept]
    else:
        drop_metadata(others, output)
    if output.add_ids and all(field.key != "sent_id" for field in fields):
        fields.append(Field("sent_id", sentence.id or str(number)))
    is_predicted = annotation is not None and annotation.predicted
    if not fields:
        drop_metadata(marks, output)
        output.left_out.update([LOST_PREDICTION_MARKS] * is_predicted)
        return []
    if annotation and is_predicted:
        marks.append(Field(PREDICTED_BY, annotation.author or "a model"))
    return [*fields, *marks]


def _tags(annotation: Annotation, length: int, output: Output) -> list[str]:
    """An IOB2 tag for each word. A label of the whole sentence becomes a span of all its words."""
    value = ordered(g if g.words else g.over(range(length)) for g in annotation.value)
    things = "entities" if annotation.layer == LAYER else f"`{annotation.layer}` spans"
    unfit = len(annotation.value) - len(taggable(value))
    output.left_out.update([f"{things} that overlap others or have gaps"] * unfit)
    spaced = (group for group in taggable(value) if len(group.label.split()) > 1)
    output.left_out.update("spaces within labels" for _ in spaced)
    return ["_".join(tag.split()) for tag in to_tags(value, length)]


FORMAT = Format(
    NAME,
    "Named entities in IOB tags",
    ".iob",
    (LAYER,),
    _sniff,
    _read,
    _write,
    own_schemes=True,
    lacks=(*WORDS_ONLY, "ids"),
    one_layer=True,
)
