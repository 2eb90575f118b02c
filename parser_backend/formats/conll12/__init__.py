"""PropBank's bracketed columns, and those of the CoNLL-2012 shared task."""

from parser_backend.formats.base import WORDS_ONLY, Format
from parser_backend.formats.conll12.reading import NAME, read, sniff
from parser_backend.formats.conll12.writing import LAYERS, unread, write

_OPTIONS = {"frames.inventory": "propbank"}

FORMAT = Format(
    NAME,
    "PropBank columns",
    ".gold_conll",
    LAYERS,
    sniff,
    read,
    write,
    _OPTIONS,
    lacks=WORDS_ONLY,
    unread=unread,
)
