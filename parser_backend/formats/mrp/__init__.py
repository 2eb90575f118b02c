"""The JSON graphs of the CoNLL 2019 and 2020 tasks on meaning representation parsing."""

from parser_backend.formats.base import Format
from parser_backend.formats.mrp.reading import NAME, read, sniff
from parser_backend.formats.mrp.writing import LAYERS, unread, write

FORMAT = Format(
    NAME,
    "MRP graphs",
    ".mrp",
    LAYERS,
    sniff,
    read,
    write,
    lacks=["multiword tokens"],
    unread=unread,
)
