"""The file formats, by name. Each is a module that defines `FORMAT`, imported on first use."""

from importlib import import_module
from typing import cast

from parser_backend.formats.base import Format
from parser_backend.problem import unknown_name

FORMAT_NAMES = (
    "conllu",
    "conllup",
    "conll-x",
    "conll",
    "penman",
    "umr",
    "sdp",
    "mrp",
    "ptb",
    "framenet",
    "conll09",
    "conll12",
    "conllulex",
    "cupt",
    "mwe",
    "iob",
    "gfl",
    "gfl-web",
    "fudg-json",
    "jsonl",
    "csv",
    "text",
    "markdown",
    "lines",
    "tokens",
)
"""The formats that are both read and written, as one file."""

OUTPUT_FORMAT_NAMES = (*FORMAT_NAMES, "brat")
INPUT_FORMAT_NAMES = (*OUTPUT_FORMAT_NAMES, "flex", "toolbox", "elan")


def get_format(name: str) -> Format:
    if name not in INPUT_FORMAT_NAMES:
        raise unknown_name("format", name, INPUT_FORMAT_NAMES)
    return cast("Format", import_module(f"{__name__}.{name.replace('-', '_')}").FORMAT)
