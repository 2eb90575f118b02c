"""Named entities as a tag after each token."""

from parser_backend.formats.base import Format
from parser_backend.formats.iob.reading import LAYER, NAME, read, sniff
from parser_backend.formats.iob.writing import write

FORMAT = Format(NAME, "Named entities in IOB tags", ".iob", (LAYER,), sniff, read, write)
