"""A release's JSON lines: the `jsonl` format, with the same types in every record.

Arrow, under `datasets`, takes a column's type from the first records, so no keys may vary and no
list may be empty throughout one file.
"""

import json
from dataclasses import replace
from typing import Any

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
        "fields": [["split", split, ""], *([key, _text(value), ""] for key, value, _ in own)],
        "origin": "jsonl",
    }
    return json_line(_shaped(record, SHAPE))


def json_line(record: dict[str, Any]) -> str:
    line = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    # Other programs break lines at these.
    for separator in "\x85\u2028\u2029":
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return f"{line}\n"


def _shaped(value: Any, shape: Any) -> Any:
    if isinstance(shape, dict):
        return {key: _shaped(value.get(key), inner) for key, inner in shape.items()}
    if isinstance(shape, list):
        return [_shaped(each, shape[0]) for each in value or ()]
    return _text(value) if shape == _TEXT else value


def _text(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)
