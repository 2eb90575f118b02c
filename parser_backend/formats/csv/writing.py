"""Write CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile

from parser_backend.formats.base import Output
from parser_backend.formats.csv.guarding import guard
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item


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
    output.choose(item, None)
    if sentence.tokens:
        output.left_out["tokenisations"] += 1
    row = {"text": sentence.text}
    if sentence.id is not None or output.add_ids:
        row["id"] = sentence.id or str(number)
    for key, value, _ in further_metadata(sentence):
        name = f"original_{key}" if key.lower() in ("id", "text") else key
        if name in row or not name or value is None:
            output.left_out["repeated or empty metadata entries"] += 1
        else:
            row[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return row


def _line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(guard, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"
