"""brat's standoff format: each document has a `.txt`, and an `.ann` that points into its text."""

from parser_backend.formats.base import Format
from parser_backend.formats.brat import reader, writer
from parser_backend.formats.brat.standoff import NAME

FORMAT = Format(
    NAME,
    "brat standoff",
    ".ann",
    ("entities",),
    reader.sniff,
    reader.read,
    writer.write,
    own_schemes=True,
    relations=True,
    lacks=("multiword tokens", "ids"),
    one_layer=True,
    unread=reader.unread,
    files=writer.files,
    scheme=reader.scheme_of,
)
