"""What is irregular in a sentence's annotation sets. None of it costs the sentence."""

from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element as Xml

from parser_backend.formats.framenet import annotation_sets as sets
from parser_backend.layers.frames.value import Instance
from parser_backend.layers.phrasing.offsets import Ruler

_KEPT = "it is not shown, but is kept for export"


def irregularities(annotated: Sequence[tuple[Xml, Instance | None]], ruler: Ruler) -> Iterator[str]:
    seen = set()
    for annotation_set, instance in annotated:
        frame = sets.frame_of(annotation_set)
        name = f"`{frame}` (annotation set {annotation_set.get('ID', 'without an ID')})"
        if instance is None:
            yield f"{name} has no target in the text: {_KEPT}"
            continue
        if (instance.target, frame) in seen:
            yield f"{name} repeats the frame of another set on the same target: both are kept"
        seen.add((instance.target, frame))
        for fault in _label_faults(annotation_set, ruler):
            yield f"in {name}, {fault}"


def _label_faults(annotation_set: Xml, ruler: Ruler) -> Iterator[str]:
    labels = [x for name in (sets.TARGET, sets.ELEMENTS) for x in sets.labels(annotation_set, name)]
    pieces = [sets.element_of(label, ruler) for label in labels]
    for label, piece in zip(labels, pieces, strict=True):
        role, stretch = label.get("name", ""), sets.stretch_of(label)
        if piece is None:
            yield f"`{role}` lies on no word of the text: {_KEPT}"
        elif piece.spans and stretch != ruler.stretch(span := piece.spans[0]):
            yield f"`{role}` reaches beyond its words, `{ruler.text([span])}`: its offsets are kept"
        elif any(span.skip or span.trim for span in piece.spans):
            yield f"`{role}` cuts through a word, at `{ruler.text(piece.spans)}`: the cut is kept"
    for piece, times in Counter(filter(None, pieces)).items():
        if times > 1:
            yield f"the same `{piece.role}` is given {times} times: it is shown once"
