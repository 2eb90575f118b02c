"""The tables of SemEval's semantic dependency tasks: 2014's, and 2015's with a column of senses."""

from parser_backend.formats.base import WORDS_ONLY, Format
from parser_backend.formats.sdp.reading import NAME, read, sniff
from parser_backend.formats.sdp.writing import unread, write

FORMAT = Format(
    NAME,
    "SemEval semantic dependencies",
    ".sdp",
    ("semdep",),
    sniff,
    read,
    write,
    lacks=WORDS_ONLY,
    unread=unread,
)
