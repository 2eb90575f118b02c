"""The CoNLL-2009 columns: as frame parsers such as open-sesame use them, and as first defined."""

from parser_backend.formats.base import WORDS_ONLY, Format
from parser_backend.formats.conll09.reading import NAME, read, sniff
from parser_backend.formats.conll09.writing import unread, write

FORMAT = Format(
    NAME,
    "CoNLL-2009 frames",
    ".conll",
    ("frames",),
    sniff,
    read,
    write,
    {"frames.inventory": "framenet"},
    lacks=WORDS_ONLY,
    unread=unread,
)
