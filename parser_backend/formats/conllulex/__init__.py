"""STREUSLE's CoNLL-U-Lex: CoNLL-U, and nine columns of expressions and supersenses."""

from parser_backend.formats.base import Format
from parser_backend.formats.conllulex.columns import NAME
from parser_backend.formats.conllulex.reading import read, sniff
from parser_backend.formats.conllulex.writing import unread, write
from parser_backend.formats.streusle import LAYERS

FORMAT = Format(
    NAME, "STREUSLE CoNLL-U-Lex", ".conllulex", (*LAYERS, "ud"), sniff, read, write, unread=unread
)
