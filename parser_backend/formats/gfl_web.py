"""GFL-Web's dump: a JSON object on each line, for one person's annotation of one sentence."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from parser_backend.formats import gfl_records
from parser_backend.formats.base import Format, Output
from parser_backend.formats.gfl_records import PREDICTED_BY, GflRecord
from parser_backend.formats.json_records import items_of, read_records, unwrapped
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Json, Sentence

UNKNOWN_AUTHOR = "unknown"

_DETAILS = ("comment", "newswire", "accessed", "analyzed", "submitted", "number", "last", "userAdd")
_ANNOTATION_KEYS = ("anno", "user", PREDICTED_BY, *_DETAILS)
_RECORD = re.compile(r'[\s[]*\{(?=.*"sent"\s*:)(?=.*"(anno|pos)"\s*:)', re.DOTALL)


def sniff(opening: list[str]) -> float:
    return 0.95 if any(map(_RECORD.match, [*opening, "\n".join(map(unwrapped, opening))])) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    return items_of(read_records(source), _item)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for record in gfl_records.records(items, output):
        yield json.dumps(_object(record, output), ensure_ascii=False) + "\n"


def _item(found: Mapping[str, Any]) -> Item:
    spelled, text, name = found.get("sent"), found.get("anno"), found.get("id")
    if not isinstance(spelled, str) or not (names := gfl_records.split(spelled)):
        raise InputError("the record needs its sentence under `sent`, with spaces between tokens")
    if not isinstance(text, str | None):
        raise InputError("`anno` must be the annotation as a string of GFL")
    taken = {"sent", *(_ANNOTATION_KEYS if text is not None else ())}
    if name and isinstance(name, str):
        taken.add("id")
    fields = {key: value for key, value in found.items() if key not in taken}
    name = None if name in (None, "") else str(name)
    sentence = gfl_records.make_sentence(gfl_records.read_words(names), name, fields, "gfl-web")
    return Item(sentence, () if text is None else (_annotation(found, sentence),))


def _annotation(found: Mapping[str, Any], sentence: Sentence) -> Annotation:
    annotation = gfl_records.read_annotation(found["anno"], sentence, found["sent"])
    details = {key: found[key] for key in _DETAILS if key in found}
    author = str(found.get(PREDICTED_BY) or found.get("user") or UNKNOWN_AUTHOR)
    if "user" in found and (author == UNKNOWN_AUTHOR or author != found["user"]):
        details["user"] = found["user"]
    return replace(
        annotation,
        author=author,
        predicted=bool(found.get(PREDICTED_BY)),
        metadata={**annotation.metadata, **details},
    )


def _object(record: GflRecord, output: Output) -> dict[str, Json]:
    found: dict[str, Json] = {"id": record.id} if record.id else {}
    found["sent"] = record.spelled()
    own: dict[str, Json] = {}
    if annotation := record.annotation:
        own["anno"] = record.notation
        if annotation.author not in (None, UNKNOWN_AUTHOR):
            own["user"] = annotation.author
        elif "user" in annotation.metadata:
            own["user"] = annotation.metadata["user"]
        if record.model:
            own[PREDICTED_BY] = record.model
        own |= {key: annotation.metadata[key] for key in _DETAILS if key in annotation.metadata}
    reserved = {"sent", *own} if record.sentence.origin == "gfl-web" else {*found, "anno", *own}
    for key, value, _ in record.fields:
        if key in reserved or (annotation and key == PREDICTED_BY):
            output.left_out["metadata entries"] += 1
        else:
            found[key] = value
    return found | own


FORMAT = Format(
    "gfl-web", "GFL-Web", ".jsonl", ("gfl",), sniff, read, write, lacks=["multiword tokens"]
)
