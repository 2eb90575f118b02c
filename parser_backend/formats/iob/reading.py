"""Read IOB1, IOB2, BIOES and BILOU."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from parser_backend.formats.blocks import Block
from parser_backend.formats.conllu.comments import PREDICTED_BY, read_comment
from parser_backend.formats.iob.layout import DOCUMENT_START, Layout
from parser_backend.formats.iob.spreadsheets import with_tabs
from parser_backend.formats.iob.tags import UNKNOWN, UNTAGGED, is_regular, regular
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.spans.iob import OUTSIDE, from_tags
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

NAME, LAYER = "iob", "entities"

_OPENING_LINES = 400
_WIDEST = 6
"""Wider tables with tags in them are other formats'."""


def sniff(opening: list[str]) -> float:
    opening = list(map(with_tabs(opening), opening))
    layout = Layout.of(opening)
    rows = [row for row in map(layout.cut, opening) if len(row) == layout.width]
    tags = {row[layout.tag] for row in rows if is_regular(row[layout.tag])}
    is_narrow = layout.width <= _WIDEST or all(map(is_regular, rows[-1][1:] if rows else ()))
    is_table = is_narrow and (len(rows) > 1 or "\t" in "".join(opening))
    # A sentence may have an `E-mail` in it, so labels with spaces need an `O` beside them.
    is_spaced = "\t" not in "".join(opening) and any(" " in cell for row in rows for cell in row)
    is_named = OUTSIDE in tags if is_spaced else bool(tags - {UNTAGGED, UNKNOWN})
    is_telling = is_named or (layout.width == 2 and tags == {UNTAGGED} and not is_spaced)
    return 1.0 if layout.fit > 0.6 and is_table and is_telling else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    opening = list(islice((line for _, line in source.lines() if line), _OPENING_LINES))
    plain = with_tabs(opening)
    layout = Layout.of(map(plain, opening))
    notices = _notices(layout)
    for block in _blocks(((n, plain(line)) for n, line in source.lines()), layout):
        item = _fault(block, layout) or _item(block, layout)
        if isinstance(item, Item):
            item, notices = replace(item, problems=(*notices, *item.problems)), ()
        yield item


def _notices(layout: Layout) -> tuple[Problem, ...]:
    read = f"tokens are read from column {layout.token + 1} and tags from column {layout.tag + 1}"
    return (Problem("warning", f"{read}: the others are not kept"),) if layout.unread else ()


def _blocks(lines: Iterable[tuple[int, str]], layout: Layout) -> Iterator[Block]:
    """A blank line ends a sentence. So does a comment, or a numbering that starts again."""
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


def _fault(block: Block, layout: Layout) -> Problem | None:
    for line, row in zip(block.lines, block.rows, strict=True):
        if len(row) == 1:
            return Problem("error", f"`{row[0]}` has no tag after it", Place(line))
        if len(row) <= layout.tag or (len(row) != layout.width and not layout.is_numbered):
            message = f"this line has {len(row)} columns, where {layout.width} are needed"
            return Problem("error", message, Place(line))
        if regular(tag := row[layout.tag]) is None:
            return Problem("error", f"`{tag}` is not a tag such as `O` or `B-PER`", Place(line))
    return None


def _item(block: Block, layout: Layout) -> Item:
    fields = tuple(
        field for field in map(read_comment, block.comments) if field.key != PREDICTED_BY
    )
    forms = (row[layout.token] for row in block.rows)
    sentence = Sentence.from_forms(forms, _said(block, "text"))
    sentence = replace(sentence, id=_said(block, "sent_id"), metadata=fields, origin=NAME)
    typed = [row[layout.tag] for row in block.rows]
    if set(typed) <= {UNTAGGED, UNKNOWN}:
        return Item(sentence, line=block.lines[0])
    tags = [regular(tag) or OUTSIDE for tag in typed]
    slips = tuple(
        Problem("warning", f"the tag `{slip}` is read as `{tag}`", Place(line))
        for line, slip, tag in zip(block.lines, typed, tags, strict=True)
        if slip != tag
    )
    annotation = Annotation(LAYER, from_tags(tags), author=block.model, predicted=bool(block.model))
    return Item(sentence, (annotation,), line=block.lines[0], problems=slips)


def _said(block: Block, key: str) -> str | None:
    fields = map(read_comment, block.comments)
    return next((str(field.value) for field in fields if field.key == key and field.value), None)
