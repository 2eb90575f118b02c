"""Bracketed trees, as in the Penn Treebank."""

from parser_backend.formats.base import WORDS_ONLY, Format
from parser_backend.formats.ptb.reader import NAME, read, sniff
from parser_backend.formats.ptb.writer import write

FORMAT = Format(
    NAME, "Bracketed trees", ".mrg", ("trees",), sniff, read, write, lacks=(*WORDS_ONLY, "ids")
)
