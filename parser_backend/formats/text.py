"""Running text. An item is a paragraph, yet to be split into sentences, or a post from a list."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import regex

from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import bare_text
from parser_backend.formats.prose import ends_sentence, is_running_text, is_tweet
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.sentence import Sentence

_WIDEST_WRAPPING = 132
_MOST_LINES = 200
_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\u3000-\u303f\uff00-\uffef]"
_BREAK_WITHOUT_SPACE = regex.compile(rf"(?<={_UNSPACED})\n(?={_UNSPACED})")


def sniff(opening: list[str]) -> float:
    return 0.2 if is_running_text(opening) else 0.0


def read(source: Source) -> Iterator[Item]:
    for start, lines in _paragraphs(source):
        if len(lines) == 1 or sum(map(is_tweet, lines)) < len(lines) / 2:
            yield _item(lines, start)
            continue
        for number, line in enumerate(lines, start):
            yield replace(_item([line], number), running_text=not is_tweet(line))


def _paragraphs(source: Source) -> Iterator[tuple[int, list[str]]]:
    paragraph: list[str] = []
    start = 0
    for number, padded in source.lines():
        line = padded.strip()
        if paragraph and (not line or _starts_paragraph(line, paragraph)):
            yield start, paragraph
            paragraph = []
        if line:
            start = start if paragraph else number
            paragraph.append(line)
    if paragraph:
        yield start, paragraph


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    last = None
    for item in items:
        if last:
            yield " " if _continues_paragraph(item, last) else "\n\n"
        yield bare_text(item, output)
        last = item
    if last:
        yield "\n"


def _starts_paragraph(line: str, before: list[str]) -> bool:
    """Without a blank line, a paragraph ends with a heading or with a line that is not wrapped."""
    last = before[-1]
    if ends_sentence(last):
        return len(last) > _WIDEST_WRAPPING or len(before) >= _MOST_LINES
    heading = len(before) == 1 and len(last) < len(line) / 2 and line[0].isupper()
    return heading or len(before) >= 2 * _MOST_LINES


def _item(lines: list[str], start: int) -> Item:
    text = _BREAK_WITHOUT_SPACE.sub("", "\n".join(lines)).replace("\n", " ")
    return Item(Sentence(text, origin="text"), running_text=True, line=start)


def _continues_paragraph(item: Item, last: Item) -> bool:
    sentence = item.sentence
    if sentence.origin == "text":
        return item.line == last.line and not item.running_text
    marked = any(field.key.startswith(("newpar", "newdoc")) for field in sentence.metadata)
    return sentence.origin == "conllu" and not marked


FORMAT = Format("text", "Running text", ".txt", (), sniff, read, write)
