"""Running text. An item is a paragraph, yet to be split into sentences, or a line from a list."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from parser_backend.documents import starts_paragraph
from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import bare_text
from parser_backend.formats.source import Source
from parser_backend.formats.typesetting import (
    LIGATURE,
    Line,
    LineJoiner,
    headers_and_footers,
    runs_over,
)
from parser_backend.genre import are_posts, is_post
from parser_backend.item import Item
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence
from parser_backend.tokenising.boundaries import ends_sentence, has_several_sentences
from parser_backend.tokenising.paragraphs import deliberate_breaks

# Signs that tell running text from a list of sentences or posts.


_SHORT_POST = 140
_LONG_POST = 280
_CHARACTERS_TO_SEARCH = 5000


def _has_sentences_to_cut(line: str) -> bool:
    return has_several_sentences(line[:_CHARACTERS_TO_SEARCH])


def _is_running_text(opening: list[str]) -> bool:
    """Whether sentences run over line breaks, or a line has several and they are not posts.

    >>> _is_running_text(["The ferry left at dawn, and nobody on the", "quay waved."])
    True
    >>> _is_running_text(["missed the ferry again #typical", "Rain. Great."])
    False
    """
    blocks = [list(block) for filled, block in groupby(opening, bool) if filled]
    lines = [line for block in blocks for line in block]
    if are_posts(lines):
        return _has_prose_among_posts(blocks)
    return _is_wrapped(blocks) or any(
        _has_sentences_to_cut(line) or LIGATURE.search(line) for line in lines
    )


def _has_prose_among_posts(blocks: list[list[str]]) -> bool:
    """Whether finished paragraphs, long or set apart from a list, are a good part of the text."""
    lines = [line for block in blocks for line in block]
    prose = [
        line
        for line in lines
        if ends_sentence(line) and not is_post(line) and _has_sentences_to_cut(line)
    ]
    posts_are_listed = any(len(block) > 1 and is_post(block[0]) for block in blocks)
    plain = [p for p in prose if len(p) > _LONG_POST or (posts_are_listed and [p] in blocks)]
    long = [p for p in prose if len(p) > _SHORT_POST]
    return max(4 * sum(map(len, plain)), 2 * sum(map(len, long))) >= sum(map(len, lines))


def _is_wrapped(blocks: list[list[str]]) -> bool:
    """Whether a good share of the line breaks fall inside sentences."""
    inside = [
        not (is_deliberate or ends_sentence(line))
        and (line.endswith("-") or not following.lstrip()[0].isupper())
        for block in blocks
        for (line, following), is_deliberate in zip(
            pairwise(block), deliberate_breaks(block), strict=True
        )
    ]
    inside += (True for a, b in pairwise(blocks) if runs_over(a[-1], b[0]))
    has_stops = any(ends_sentence(block[-1]) for block in blocks)
    return has_stops and any(inside) and sum(inside) >= 0.3 * len(inside)


_MOST_LINES = 200
_LONGEST_LINE_TO_JOIN = 10_000
_PAGE_BREAK = "\f"


def sniff(opening: list[str]) -> float:
    return 0.2 if _is_running_text(opening) else 0.0


def read(source: Source) -> Iterator[Item]:
    margins = headers_and_footers(source.lines())
    joiner = LineJoiner(line for _, line in source.lines())
    problems = (_left_out(margins),) if margins else ()
    lines = ((n, _PAGE_BREAK if n in margins else line) for n, line in source.lines())
    for block in _blocks(lines):
        for item in paragraphs(block, joiner):
            yield replace(item, problems=problems)
            problems = ()


def paragraphs(block: Sequence[Line], joiner: LineJoiner) -> Iterator[Item]:
    """Lines with no blank one between them, joined where they were only wrapped."""
    lines = [line for _, line in block]
    among_posts = len(lines) > 1 and are_posts(lines)
    start = 0
    for end, is_deliberate in enumerate([*deliberate_breaks(lines), True], 1):
        if is_deliberate:
            text = joiner.join(lines[start:end])
            # A line of a list is one sentence already, unless its punctuation says otherwise.
            is_listed = len(lines) > 1 and end - start == 1
            is_whole = is_listed and (
                (among_posts and is_post(text)) or not _has_sentences_to_cut(text)
            )
            if text.strip():
                yield Item(Sentence(text, origin="text"), (), not is_whole, block[start][0])
            start = end


def _blocks(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """Group the lines into blocks.

    A blank line ends one, but not in the middle of a sentence, as between two pages.
    """
    block: list[Line] = []
    after_gap = after_page = False
    for number, padded in lines:
        after_page |= padded.startswith(_PAGE_BREAK)
        if not (line := padded.strip()):
            after_gap = True
            continue
        if block:
            last = block[-1][1]
            ends = after_gap and (ends_sentence(last) if after_page else not runs_over(last, line))
            if ends or _is_long(block, line):
                yield block
                block = []
        block.append((number, line))
        after_gap = after_page = False
    if block:
        yield block


def _is_long(block: Sequence[Line], following: str) -> bool:
    """Whether a block should end for its length alone.

    A text without blank lines must still stream, so it is parted where a sentence ends.
    """
    last = block[-1][1]
    is_due = len(block) >= _MOST_LINES or len(last) > _LONGEST_LINE_TO_JOIN
    return len(block) >= 2 * _MOST_LINES or (
        is_due and ends_sentence(last) and not following[0].islower()
    )


def _left_out(margins: dict[int, str]) -> Problem:
    examples = ", ".join(f"`{line}`" for line in list(dict.fromkeys(margins.values()))[:4])
    message = (
        f"lines with a page number or a running head were left out ({len(margins):,}),"
        f" such as {examples}: the format `lines` keeps every line"
    )
    return Problem("warning", message, Place(min(margins)))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    last = None
    for item in items:
        if last:
            yield " " if _continues_paragraph(item, last) else "\n\n"
        yield bare_text(item, output)
        last = item
    if last:
        yield "\n"


def _continues_paragraph(item: Item, last: Item) -> bool:
    sentence = item.sentence
    if starts_paragraph(sentence.metadata):
        return False
    if sentence.origin == "text":
        return item.line == last.line and not item.running_text
    return sentence.origin == "conllu"


FORMAT = Format("text", "Running text", ".txt", (), sniff, read, write)
