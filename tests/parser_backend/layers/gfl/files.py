"""Reading and writing whole files in one step, for the tests of GFL's formats."""

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source


def read(name, text):
    return list(get_format(name).read(Source("test", text.encode())))


def write(name, items):
    """The file, and what was left out of it."""
    output = Output()
    return "".join(get_format(name).write(items, output)), dict(output.left_out)
