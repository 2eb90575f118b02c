"""Write CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile

from parser_backend.formats.base import Output, own_layers
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.csv.guarding import guard
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item
from parser_backend.layers import get_layer, is_own

NO_LABELS = "(none)"
"""The cell of a sentence that is annotated, and has no label. An unannotated one's is empty."""


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """The rows wait in a temporary file, since the last may still add a column to the header."""
    seen = {"text": None}
    with TemporaryFile("w+", encoding="utf-8") as waiting:
        for number, item in enumerate(items, 1):
            row = _row(item, number, output)
            seen |= dict.fromkeys(row)
            print(json.dumps(row), file=waiting)
        names = sorted(seen, key=lambda name: name != "id")
        yield _line(names)
        waiting.seek(0)
        for row in map(json.loads, waiting):
            yield _line(row.get(name, "") for name in names)


def _row(item: Item, number: int, output: Output) -> dict[str, str]:
    sentence = item.sentence
    schemes = _scheme_cells(item, output)
    if sentence.tokens:
        output.left_out["tokenisations"] += 1
    row = {"text": sentence.text}
    if sentence.id is not None or output.add_ids:
        row["id"] = sentence.id or str(number)
    for key, value, _ in further_metadata(sentence):
        is_taken = key.lower() in ("id", "text") or is_own(key.removesuffix(f"_{PREDICTED_BY}"))
        name = f"original_{key}" if is_taken else key
        if name in row or not name or value is None:
            output.left_out["repeated or empty metadata entries"] += 1
        else:
            row[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return row | schemes


def _scheme_cells(item: Item, output: Output) -> dict[str, str]:
    """A sentence's label stands alone in its cell. Spans are listed as in the editor."""
    cells = {}
    for annotation in filter(None, output.choose_each(item, own_layers(item))):
        layer, value = annotation.layer, annotation.value
        if len(value) == 1 and not value[0].words:
            cells[layer] = value[0].label
        else:
            cells[layer] = get_layer(layer).write(value, item.sentence) or NO_LABELS
        if annotation.predicted:
            cells[f"{layer}_{PREDICTED_BY}"] = annotation.author or "a model"
    return cells


def _line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(guard, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"
