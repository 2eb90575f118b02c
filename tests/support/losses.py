"""What a written file holds, found by reading it and not by asking its writer."""

import csv
import io
from collections import Counter

from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, is_own
from parser_backend.layers.spans.value import Group
from parser_backend.sentence import Sentence


def read_back(text, name, sentences=()):
    """The file's items. `sentences` gives a table's rows their tokens."""
    if not text:
        return []
    if name == "csv":
        by_text = {sentence.text: sentence for sentence in sentences}
        return [_row(row, by_text) for row in csv.DictReader(io.StringIO(text))]
    entries = list(get_format(name).read(Source("file", text.encode())))
    assert [entry for entry in entries if not isinstance(entry, Item)] == []
    return entries


def layers_in(items, name, given):
    """How many annotations there are on each layer. IOB's tags do not name theirs."""
    found = Counter(a.layer for item in items for a in item.annotations)
    if name == "conll":  # Each copy of a sentence, one for each tree, repeats its tags.
        found["tags"] = len({item.sentence.text for item in items if item.annotation("tags")})
    if name == "iob" and found:
        [layer] = given
        return Counter({layer: found["entities"]})
    return +found


def _row(row, by_text):
    sentence = by_text.get(row["text"], Sentence(row["text"]))
    annotations = []
    for layer in (column for column in row if is_own(column) and row[column]):
        cell, model = row[layer].removeprefix("'"), row.get(f"{layer}_predicted_by")
        if "=" in cell:
            value = get_layer(layer).read(cell, sentence).value
        else:
            value = () if cell == "(none)" else (Group((), cell),)
        annotations.append(Annotation(layer, value, author=model, predicted=bool(model)))
    return Item(Sentence(row["text"], id=row.get("id") or None), tuple(annotations))
