"""CoNLL-U for tests, and UD's own validator and scorer to judge it."""

import io
from functools import cache
from itertools import islice
from pathlib import Path

from udtools import Validator, udeval

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.ud.notation import COLUMNS

HARBOUR_FILE = Path(__file__).parent / "samples" / "harbour.conllu"
HARBOUR = HARBOUR_FILE.read_text(encoding="utf-8")


def read(text, format="conllu", **options):
    content = text.encode() if isinstance(text, str) else text
    return list(get_format(format).read(Source("sample", content, **options)))


def write(items, format="conllu", output=None):
    return "".join(get_format(format).write(items, output or Output()))


def as_conllu(value, sentence):
    return write([Item(sentence, (Annotation("ud", value),))])


FERRY, MUSSELS, GULLS = read(HARBOUR)


def ewt(data, count):
    source = Source("ewt", data / "ud-ewt" / "en_ewt-ud-dev.conllu.gz")
    return list(islice(get_format("conllu").read(source), count))


@cache
def _validator(level):
    return Validator(lang="en", level=level, output=None)


def violations(text, level=2):
    """The names of the validator's tests that a file fails."""
    state = _validator(level).validate_file_handle(io.StringIO(text))
    return {incident.testid for incident in state.error_tracker if incident.is_error()}


def official_scores(gold, predicted):
    files = (udeval.load_conllu(io.StringIO(text), "sample", {}) for text in (gold, predicted))
    return {metric: score.f1 for metric, score in udeval.evaluate(*files).items()}


def changed(item, *changes):
    """The item's notation, with each change giving a line's ID, a column and its new cell."""
    rows = {line.split("\t")[0]: line.split("\t") for line in item.annotations[0].text.split("\n")}
    for id, column, cell in changes:
        rows[id][COLUMNS.index(column)] = cell
    return "\n".join("\t".join(row) for row in rows.values())
