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
        annotations = [a for a in output.choose_each(item, LAYERS) if a]
        if not annotations:
            output.left_out["sentences without a graph"] += 1
        for annotation in annotations:
            record = _record(annotation, sentence, originals, output)
            if "id" not in record and (sentence.origin != NAME or output.add_ids):
                record = {"id": str(number)} | record
            if annotation.predicted:
                record = record | {PREDICTED_BY: annotation.author or "a model"}
            yield json.dumps(record, ensure_ascii=False) + "\n"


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
            if annotation.layer == "semdep":
                names = (name for node in read_graph(original).nodes for name, _ in node.properties)
                output.left_out.update("node properties" for n in names if n not in PROPERTIES)
    if isinstance(annotation.value, Amr):
        output.left_out.update(["AMR alignments"] * annotation.value.is_aligned)
        return record | {"input": sentence.text} | write_graph(from_amr(annotation.value))
    return record | _dependencies(annotation.value, word_by_word(sentence), output)


def _dependencies(value: Dependencies, sentence: Sentence, output: Output) -> Record:
    graph = from_dependencies(value, sentence, output)
    record = {"input": sentence.text} | write_graph(graph)
    anchors = (node.anchor for node in graph.nodes if node.anchor)
    if tokens_around(sentence.text, anchors) != sentence.tokens:
        record[TOKENS] = [write_anchor((token.start, token.end)) for token in sentence.tokens]
    return record
