"""FrameNet's full-text XML."""

from parser_backend.formats.base import Format
from parser_backend.formats.framenet.reader import NAME, read, sniff
from parser_backend.formats.framenet.writer import unread, write

FORMAT = Format(
    NAME,
    "FrameNet XML",
    ".xml",
    ("frames",),
    sniff,
    read,
    write,
    {"frames.inventory": "framenet"},
    lacks=["multiword tokens"],
    unread=unread,
)
