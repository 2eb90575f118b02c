"""A whole item as a JSON record, and back."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, TypeVar

from parser_backend.formats.base import Output
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Annotation, Guess, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Field, Json, Sentence, Token

T = TypeVar("T")

MARK = "sembank"
"""The key that tells these records from others. Its value is their version."""

_VERSION = 1
_NO_ITEMS: list[Any] = []
_NO_KEYS: dict[str, Any] = {}
_TYPE_NAMES = {
    str: "a string",
    int: "a number",
    bool: "a boolean",
    list: "a list",
    dict: "an object",
}
# Other programs break lines at these, and JSON does not escape them.
_LINE_SEPARATORS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        record = to_record(item)
        if output.add_ids and item.sentence.id is None:
            record["id"] = str(number)
        yield json.dumps(record, ensure_ascii=False).translate(_LINE_SEPARATORS) + "\n"


def to_record(item: Item) -> dict[str, Json]:
    sentence = item.sentence
    metadata = {key: value for key, value, _ in further_metadata(sentence)}
    record: dict[str, Json] = {
        MARK: _VERSION,
        "id": sentence.id,
        "text": sentence.text,
        "tokens": [token._asdict() for token in sentence.tokens],
        "words": sentence.words,
        "metadata": metadata,
        "origin": sentence.origin,
        "annotations": [_annotation_record(a, sentence) for a in item.annotations],
    }
    if _fields(metadata) != sentence.metadata:
        record["fields"] = sentence.metadata
    return {**record, "running_text": True} if item.running_text else record


def from_record(record: Mapping[str, Any], line: int | None = None) -> Item:
    """Read an item from one of our own records.

    Raises InputError. Nodes and edges are not read, since the notation says the same.
    """
    if record[MARK] != _VERSION:
        version = json.dumps(record[MARK])
        raise InputError(f"this record is of version {version}, and only {_VERSION} is known")
    text = _get(record, "text", "")
    tokens = tuple(_token(token, text) for token in _get(record, "tokens", _NO_ITEMS))
    # An AMR may come without its sentence.
    is_blank = not text.strip() and not record.get("annotations")
    if is_blank or any(a.end > b.start for a, b in pairwise(tokens)):
        raise InputError("a record needs a text, and its tokens must follow each other")
    id, origin = _get(record, "id", "") or None, _get(record, "origin", "")
    sentence = Sentence(text, tokens, id, _metadata(record), origin)
    annotations = tuple(_annotation(a, sentence) for a in _get(record, "annotations", _NO_ITEMS))
    return Item(sentence, annotations, _get(record, "running_text", False), line)


def _annotation_record(annotation: Annotation, sentence: Sentence) -> dict[str, Json]:
    layer, value, text = get_layer(annotation.layer), annotation.value, annotation.text
    record: dict[str, Json] = {
        "layer": annotation.layer,
        "author": annotation.author,
        "predicted": annotation.predicted,
        "notation": layer.write(value, sentence) if text is None and value is not None else text,
        "metadata": dict(annotation.metadata),
        "guesses": {slot: guess._asdict() for slot, guess in annotation.guesses.items()},
    }
    if value is not None:
        graph = layer.graph(value, sentence)
        record["nodes"] = [
            {
                "id": n.id,
                "kind": n.kind,
                "label": n.label,
                "words": n.words,
                "features": {**n.features},
            }
            for n in graph.nodes
        ]
        record["edges"] = [
            {"head": e.head, "dependent": e.dependent, "kind": e.kind, "label": e.label}
            for e in graph.edges
        ]
    return record


def _annotation(record: object, sentence: Sentence) -> Annotation:
    layer, text = get_layer(_get(record, "layer", "")), _get(record, "notation", "")
    return Annotation(
        layer.name,
        layer.read(text, sentence).value,
        text,
        _get(record, "author", "") or None,
        _get(record, "predicted", False),
        {slot: _guess(guess) for slot, guess in _get(record, "guesses", _NO_KEYS).items()},
        dict(_get(record, "metadata", _NO_KEYS)),
    )


def _guess(record: Any) -> Guess:
    try:
        candidates = tuple((str(name), float(chance)) for name, chance in record["candidates"])
        return Guess(float(record["probability"]), candidates)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError("a guess needs a `probability` and a list of `candidates`") from error


def _token(record: object, text: str) -> Token:
    form, parts = _get(record, "form", ""), tuple(_get(record, "parts", _NO_ITEMS))
    parts = () if parts == (form,) else parts
    token = Token(form, _get(record, "start", -1), _get(record, "end", -1), parts)
    if not all(map(is_form, (token.form, *parts))) or len(parts) == 1:
        raise InputError("a token needs a `form` on one line, and none or several `parts`")
    inside = 0 <= token.start <= token.end <= len(text)
    if not inside or text[token.start : token.end] not in ("", token.form):
        raise InputError(f"`{token.form}` does not stand between its `start` and `end` in the text")
    return token


def is_form(form: object) -> bool:
    return isinstance(form, str) and form == form.strip(" ") != "" and not set(form) & set("\t\r\n")


def _metadata(record: Mapping[str, Any]) -> tuple[Field, ...]:
    """`fields` has the metadata exactly, where a mapping cannot: with repeats and spellings."""
    fields = []
    for entry in _get(record, "fields", _NO_ITEMS):
        match entry:
            case [str(key), value, str(written)]:
                fields.append(Field(key, value, written))
            case _:
                raise InputError("each of `fields` is a key, a value and a spelling")
    return tuple(fields) or _fields(_get(record, "metadata", _NO_KEYS))


def _fields(metadata: Mapping[str, Json]) -> tuple[Field, ...]:
    return tuple(Field(key, value) for key, value in metadata.items())


def _get(record: object, key: str, default: T) -> T:
    """The value under `key`, which must be of the same type as `default`."""
    if not isinstance(record, dict):
        raise InputError(f"an object with `{key}` is due in place of {json.dumps(record)[:40]}")
    value = record.get(key)
    if value is not None and not isinstance(value, type(default)):
        raise InputError(f"`{key}` must be {_TYPE_NAMES[type(default)]}")
    return default if value is None else value
