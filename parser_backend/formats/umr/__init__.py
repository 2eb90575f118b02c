"""The files of the UMR project: each sentence's words and glosses, graph, alignment and links."""

from parser_backend.formats.base import Format
from parser_backend.formats.umr.reader import read, sniff
from parser_backend.formats.umr.writer import write

FORMAT = Format(
    "umr", "UMR", ".umr", ("umr",), sniff, read, write, lacks=("spacing", "multiword tokens")
)
