"""FUDG JSON: on each line an id, the sentence and its graph, with tabs between them."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from parser_backend.formats import gfl_records
from parser_backend.formats.base import UNREADABLE, Format, Output
from parser_backend.formats.gfl_records import PREDICTED_BY, GflRecord
from parser_backend.formats.json_records import decode_records, items_of
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.fudg import GRAPH_KEYS, from_fudg, to_fudg
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Json

_AUTHOR = "annotator"
_OWN_KEYS = (*GRAPH_KEYS, _AUTHOR, PREDICTED_BY)
_OBJECT_START = re.compile(r'(?<!\S)\{\s*"[^"]+"\s*:')
_QUOTED_START = re.compile(r'(?<![^\t;,]) ?"(?=\s?\{\s?"")')
"""As a spreadsheet saves the cell."""


def sniff(opening: list[str]) -> float:
    found = any('"tokens"' in line and re.search(r'"n2w"+\s*:', line) for line in opening)
    return 0.95 if found else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for number, line in source.lines():
        if line.strip():
            try:
                name, graph = _columns(line)
                yield from items_of(decode_records(graph, number), partial(_item, name))
            except ValueError as error:
                yield Problem("error", str(error), Place(number))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for record in gfl_records.records((_readable(item, output) for item in items), output):
        if record.annotation is None:
            output.omit_sentence("without a `gfl` annotation")
        else:
            graph = json.dumps(_object(record, record.annotation, output), ensure_ascii=False)
            name = " ".join((record.id or "").split())
            yield f"{name}\t{' '.join(gfl_records.split(record.spelled()))}\t{graph}\n"


def _readable(item: Item, output: Output) -> Item:
    for annotation in item.annotations:
        if annotation.value is None:
            output.omit(annotation, UNREADABLE)
    return replace(item, annotations=tuple(a for a in item.annotations if a.value is not None))


def _columns(line: str) -> tuple[str, str]:
    """The id, and the object at its place in the line. The object holds the sentence too."""
    last_cell = line.rstrip().rfind("\t") + 1
    if (trimmed := line.rstrip(" \t;,")).endswith('"') and (quoted := _QUOTED_START.search(line)):
        start, graph = quoted.end(), trimmed[quoted.end() : -1].replace('""', '"')
        cell = re.match(r'\s*"((?:[^"]|"")*)"|[^\t;,]*', line[: quoted.start()])
        name = cell and (cell[0] if cell[1] is None else cell[1].replace('""', '"'))
    elif found := _OBJECT_START.search(line, last_cell) or _OBJECT_START.search(line):
        start, graph = found.start(), line[found.start() :]
        name = re.split(r"\t" if "\t" in line[:start] else r"\s", line[:start])[0]
    else:
        raise ValueError("a line needs an id, a sentence and a JSON object, with tabs between them")
    return (name or "").strip(), " " * start + graph


def _item(name: str, found: dict[str, Any]) -> Item:
    tokens = found.get("tokens")
    if not (tokens and isinstance(tokens, list) and all(t and isinstance(t, str) for t in tokens)):
        raise ValueError("the object needs its sentence under `tokens`, as a list of strings")
    fields = {key: value for key, value in found.items() if key not in _OWN_KEYS}
    words = gfl_records.read_words(tokens)
    sentence = gfl_records.make_sentence(words, name or None, fields, "fudg-json")
    author, model = found.get(_AUTHOR), found.get(PREDICTED_BY)
    annotation = Annotation(
        "gfl",
        from_fudg(found, sentence),
        author=str(model or author) if model or author else None,
        predicted=bool(model),
        metadata={"user": author} if author else {},
    )
    return Item(sentence, (annotation,))


def _object(record: GflRecord, annotation: Annotation, output: Output) -> dict[str, Json]:
    found = to_fudg(annotation.value, record.sentence)
    if record.model:
        found[PREDICTED_BY] = record.model
    elif author := record.author_in("fudg-json"):
        found[_AUTHOR] = author
    for key, value, _ in record.fields:
        if key in _OWN_KEYS:
            output.left_out["metadata entries"] += 1
        else:
            found[key] = value
    return found


FORMAT = Format(
    "fudg-json", "FUDG JSON", ".json", ("gfl",), sniff, read, write, lacks=["multiword tokens"]
)
