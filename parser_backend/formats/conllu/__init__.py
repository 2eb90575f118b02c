"""CoNLL-U, the format of Universal Dependencies."""

from parser_backend.formats.base import Format
from parser_backend.formats.conllu.reading import read, sniff
from parser_backend.formats.conllu.writing import write

FORMAT = Format("conllu", "CoNLL-U", ".conllu", ("ud",), sniff, read, write)
