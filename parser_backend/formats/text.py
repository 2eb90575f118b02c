"""Running text. An item is a paragraph, yet to be split into sentences, or a line from a list."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import bare_text
from parser_backend.formats.prose import has_sentences_to_cut, is_running_text
from parser_backend.formats.source import Source
from parser_backend.formats.typesetting import Line, LineJoiner, page_furniture, runs_over
from parser_backend.genre import are_posts, is_post
from parser_backend.item import Item
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence
from parser_backend.tokenising.boundaries import ends_sentence
from parser_backend.tokenising.passages import deliberate_breaks

_MOST_LINES = 200
_LONGEST_LINE_TO_JOIN = 10_000
_PAGE_BREAK = "\f"


def sniff(opening: list[str]) -> float:
    return 0.2 if is_running_text(opening) else 0.0


def read(source: Source) -> Iterator[Item]:
    furniture = page_furniture(source.lines())
    joiner = LineJoiner(line for _, line in source.lines())
    problems = (_left_out(furniture),) if furniture else ()
    lines = ((n, _PAGE_BREAK if n in furniture else line) for n, line in source.lines())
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
                (among_posts and is_post(text)) or not has_sentences_to_cut(text)
            )
            if text.strip():
                yield Item(Sentence(text, origin="text"), (), not is_whole, block[start][0])
            start = end


def _blocks(lines: Iterable[Line]) -> Iterator[list[Line]]:
    """A blank line ends one, but not in the middle of a sentence, as between two pages."""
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
    """A text without blank lines must still stream, so it is parted where a sentence ends."""
    last = block[-1][1]
    is_due = len(block) >= _MOST_LINES or len(last) > _LONGEST_LINE_TO_JOIN
    return len(block) >= 2 * _MOST_LINES or (
        is_due and ends_sentence(last) and not following[0].islower()
    )


def _left_out(furniture: dict[int, str]) -> Problem:
    examples = ", ".join(f"`{line}`" for line in list(dict.fromkeys(furniture.values()))[:4])
    message = (
        f"lines with a page number or a running head were left out ({len(furniture):,}),"
        f" such as {examples}: the format `lines` keeps every line"
    )
    return Problem("warning", message, Place(min(furniture)))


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
    if sentence.origin == "text":
        return item.line == last.line and not item.running_text
    marked = any(field.key.startswith(("newpar", "newdoc")) for field in sentence.metadata)
    return sentence.origin == "conllu" and not marked


FORMAT = Format("text", "Running text", ".txt", (), sniff, read, write)
