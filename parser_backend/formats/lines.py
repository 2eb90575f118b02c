"""One sentence or post on each line, not yet tokenised."""

from collections.abc import Iterable, Iterator

from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import bare_text, filled_lines
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.sentence import Sentence


def sniff(opening: list[str]) -> float:
    """A low rating, so that `lines` wins only if no other format claims the file."""
    return 0.1


def read(source: Source) -> Iterator[Item]:
    for number, line in filled_lines(source):
        yield Item(Sentence(line, origin="lines"), line=number)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    return (f"{bare_text(item, output)}\n" for item in items)


FORMAT = Format("lines", "One sentence or post per line", ".txt", (), sniff, read, write)
