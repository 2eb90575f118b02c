"""JSON lines. Any records with a text field are read. Those written hold every layer."""

from parser_backend.formats.base import Format
from parser_backend.formats.jsonl.reader import read, sniff
from parser_backend.formats.jsonl.records import write
from parser_backend.layers import LAYER_NAMES

FORMAT = Format(
    "jsonl",
    "JSON lines",
    ".jsonl",
    LAYER_NAMES,
    sniff,
    read,
    write,
    own_schemes=True,
    relations=True,
)
