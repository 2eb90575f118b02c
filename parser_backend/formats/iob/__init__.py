"""Named entities as a tag after each token."""

from parser_backend.formats.base import WORDS_ONLY, Format
from parser_backend.formats.iob.reading import LAYER, NAME, read, sniff
from parser_backend.formats.iob.writing import write

FORMAT = Format(
    NAME,
    "Named entities in IOB tags",
    ".iob",
    (LAYER,),
    sniff,
    read,
    write,
    own_schemes=True,
    lacks=(*WORDS_ONLY, "ids"),
    one_layer=True,
)
