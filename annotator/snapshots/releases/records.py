"""A release's JSON lines: the `jsonl` format, with the same types in every record.

Arrow, under `datasets`, takes a column's type from the first records, so no keys may vary and no
list may be empty throughout one file.
"""

import json
from dataclasses import replace
from types import GenericAlias
from typing import Any, cast

import msgspec

from annotator.store.releases import Split
from parser_backend.formats.jsonl.records import MARK, to_record
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item

_TEXT, _NUMBER = "string", "int64"
SHAPE: dict[str, Any] = {
    MARK: _NUMBER,
    "id": _TEXT,
    "split": _TEXT,
    "document": _TEXT,
    "text": _TEXT,
    "words": [_TEXT],
    "tokens": [{"form": _TEXT, "start": _NUMBER, "end": _NUMBER, "parts": [_TEXT]}],
    "fields": [[_TEXT]],
    "origin": _TEXT,
    "annotations": [
        {
            "layer": _TEXT,
            "author": _TEXT,
            "predicted": "bool",
            "notation": _TEXT,
            "nodes": [
                {"id": _TEXT, "kind": _TEXT, "label": _TEXT, "words": [_NUMBER], "features": _TEXT}
            ],
            "edges": [{"head": _TEXT, "dependent": _TEXT, "kind": _TEXT, "label": _TEXT}],
        }
    ],
}


def path_of(split: str) -> str:
    return f"data/{split}.jsonl"


def record_line(item: Item, split: Split, document: str) -> str:
    sentence = item.sentence
    own = (f for f in further_metadata(sentence) if f.key.lower() != "split" and not f.is_source)
    tokens = tuple(token._replace(parts=token.words) for token in sentence.tokens)
    record = to_record(replace(item, sentence=replace(sentence, tokens=tokens))) | {
        "split": split,
        "document": document,
        "fields": [["split", split.value, ""], *([key, _text(value), ""] for key, value, _ in own)],
        "origin": "jsonl",
    }
    for annotation in cast("list[Any]", record["annotations"]):
        for node in annotation.get("nodes", ()):
            node["features"] = msgspec.json.format(_encode(node["features"]), indent=0).decode()
    return json_line(msgspec.convert(record, _RECORD))


def json_line(record: object) -> str:
    line = _encode(record).decode()
    # Other programs break lines at these.
    for separator in "\x85\u2028\u2029":
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return f"{line}\n"


def _type_of(shape: Any) -> Any:
    """A type to which conversion gives just the shape's keys, with what is missing left empty."""
    if isinstance(shape, dict):
        keys: list[tuple[str, Any, Any]] = [
            (key, _type_of(inner), [] if isinstance(inner, list) else None)
            for key, inner in shape.items()
        ]
        return msgspec.defstruct("Record", keys, gc=False)
    return GenericAlias(list, _type_of(shape[0])) if isinstance(shape, list) else Any


_RECORD = _type_of(SHAPE)
_encode = msgspec.json.encode


def _text(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)
