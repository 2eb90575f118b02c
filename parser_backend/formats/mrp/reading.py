"""Read MRP graphs, one on each line."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.json_records import items_of, read_records, unwrapped
from parser_backend.formats.mrp.abstract import to_amr
from parser_backend.formats.mrp.bilexical import to_dependencies, tokens_around
from parser_backend.formats.mrp.graphs import Record, read_anchor, read_graph, take
from parser_backend.formats.originals import original_field
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence

NAME = "mrp"
TOKENS = "tokens"
"""Our own key, for tokens that the anchors alone would not give back."""

_KEYS = [re.compile(rf'"{key}"\s*:') for key in ("framework", "input", "(flavor|nodes)")]


def sniff(opening: list[str]) -> float:
    text = "\n".join(map(unwrapped, opening))
    return 0.97 if text.lstrip()[:1] in "[{" and all(key.search(text) for key in _KEYS) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    return items_of(read_records(source), item_of)


def item_of(record: Record) -> Item:
    """Raises InputError."""
    text, framework = take(record, "input", str), take(record, "framework", str, "")
    if not text.strip():
        raise InputError("this graph's `input` is empty")
    id = None if record.get("id") is None else str(record["id"])
    kept = {key: value for key, value in record.items() if key != PREDICTED_BY}
    original = original_field(NAME, framework, json.dumps(kept, ensure_ascii=False))
    sentence, graph = Sentence(text, (), id, (original,), NAME), read_graph(record)
    if framework == "amr":
        annotation = Annotation("amr", to_amr(graph))
    elif record.get("flavor") == 0 or framework in ("dm", "pas", "psd"):
        anchors = [read_anchor(token) for token in take(record, TOKENS, list, [])]
        anchors = anchors or [node.anchor for node in graph.nodes if node.anchor]
        sentence = replace(sentence, tokens=tokens_around(text, anchors))
        annotation = Annotation("semdep", to_dependencies(graph, sentence))
    else:
        advice = "only AMR and graphs of flavour 0, such as DM and PSD, have a layer"
        raise InputError(f"the framework `{framework}` cannot be read: {advice}")
    model = take(record, PREDICTED_BY, str, "") or None
    annotation = replace(annotation, author=model, predicted=bool(model))
    return Item(sentence, (annotation,) if "nodes" in record else ())
