"""PENMAN files, in which AMR corpora are published."""

from parser_backend.formats.base import Format
from parser_backend.formats.penman.reader import read, sniff
from parser_backend.formats.penman.writer import write

FORMAT = Format(
    "penman", "PENMAN", ".amr", ("amr",), sniff, read, write, lacks=["multiword tokens"]
)
