"""Write MRP graphs: a line for each sentence and layer."""

import json
from collections.abc import Iterable, Iterator

from parser_backend.formats.base import Output
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.mrp.abstract import from_amr
from parser_backend.formats.mrp.bilexical import (
    PROPERTIES,
    from_dependencies,
    tokens_around,
    word_by_word,
)
from parser_backend.formats.mrp.graphs import Record, read_graph, write_anchor, write_graph
from parser_backend.formats.mrp.reading import NAME, TOKENS, item_of
from parser_backend.formats.originals import originals_of
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.semdep.value import Dependencies
from parser_backend.sentence import Sentence

LAYERS = ("semdep", "amr")

_HEADINGS = {
    "semdep": {"flavor": 0, "framework": "dm", "version": 1.0},
    "amr": {"flavor": 2, "framework": "amr", "version": 1.0},
}


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        sentence = item.sentence
        originals = [json.loads(record) for record in originals_of(sentence, NAME, output)]
        annotations = [a for a in output.choose_each(item, LAYERS) if a and _fits(a, output)]
        if not annotations:
            output.omit_sentence("without a graph")
        for annotation in annotations:
            record = _record(annotation, sentence, originals, output)
            if "id" not in record and (sentence.origin != NAME or output.add_ids):
                record = {"id": str(number)} | record
            if annotation.predicted:
                record = record | {PREDICTED_BY: annotation.author or "a model"}
            yield json.dumps(record, ensure_ascii=False) + "\n"


def _fits(annotation: Annotation, output: Output) -> bool:
    """An AMR has one top. One with several is counted as left out."""
    if is_disconnected := isinstance(annotation.value, Amr) and len(annotation.value.trees) > 1:
        output.omit(annotation, "that are disconnected")
    return not is_disconnected


def unread(record: str) -> Iterator[str]:
    return _unread(json.loads(record))


def _unread(record: Record) -> Iterator[str]:
    if record.get("framework") != "amr":
        names = (name for node in read_graph(record).nodes for name, _ in node.properties)
        yield from (f"node properties `{name}`" for name in names if name.lower() not in PROPERTIES)
    yield from ("edge attributes" for edge in record.get("edges") or () if edge.get("values"))


def _record(
    annotation: Annotation, sentence: Sentence, originals: Iterable[Record], output: Output
) -> Record:
    """The record that came in, for as long as it says the same. Its other keys stay anyway."""
    record: Record = ({"id": sentence.id} if sentence.id else {}) | _HEADINGS[annotation.layer]
    for original in originals:
        old = item_of(original)
        if was := old.annotation(annotation.layer):
            has_same_words = not old.sentence.tokens or old.sentence.words == sentence.words
            is_same = was.value == annotation.value and old.sentence.text == sentence.text
            if is_same and has_same_words and old.sentence.id == sentence.id:
                return original
            record = {key: value for key, value in original.items() if key != TOKENS}
            record |= {"id": sentence.id} if sentence.id else {}
            output.left_out.update(_unread(original))
    record.setdefault("time", output.date.isoformat())  # mtool skips a graph that has none.
    if isinstance(annotation.value, Amr):
        output.left_out.update(["AMR alignments"] * annotation.value.is_aligned)
        return record | {"input": sentence.text} | write_graph(from_amr(annotation.value))
    spelled = word_by_word(sentence)
    output.left_out.update(
        ["texts that their words do not spell"] * (spelled.text != sentence.text)
    )
    return record | _dependencies(annotation.value, spelled, output)


def _dependencies(value: Dependencies, sentence: Sentence, output: Output) -> Record:
    graph = from_dependencies(value, sentence, output)
    record = {"input": sentence.text} | write_graph(graph)
    anchors = (node.anchor for node in graph.nodes if node.anchor)
    if tokens_around(sentence.text, anchors) != sentence.tokens:
        record[TOKENS] = [write_anchor((token.start, token.end)) for token in sentence.tokens]
    return record
