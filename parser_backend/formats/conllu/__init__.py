"""CoNLL-U, the format of Universal Dependencies."""

from collections.abc import Iterator

from parser_backend.formats.base import Format
from parser_backend.formats.conllu import reader
from parser_backend.formats.conllu.coreference import with_coreference
from parser_backend.formats.conllu.schemes import with_schemes
from parser_backend.formats.conllu.writer import write
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import Problem


def read(source: Source) -> Iterator[Item | Problem]:
    entries = with_coreference(reader.read(source))
    return (with_schemes(e) if isinstance(e, Item) else e for e in entries)


FORMAT = Format(
    "conllu", "CoNLL-U", ".conllu", ("ud", "coref"), reader.sniff, read, write, own_schemes=True
)
