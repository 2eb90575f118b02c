"""Write a token, a tab and an IOB2 tag on each line.

spaCy and NLTK read a comment as a token, so a sentence gets one only if it came with some, or if
ids are asked for.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from parser_backend.formats.base import Output
from parser_backend.formats.conllu.comments import PREDICTED_BY, write_comment
from parser_backend.formats.iob.reading import LAYER, NAME
from parser_backend.formats.iob.tags import UNTAGGED
from parser_backend.formats.marking import DRAFTS, LOST_PREDICTION_MARKS, drop_metadata
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Annotation, Item
from parser_backend.layers import is_own
from parser_backend.layers.spans.iob import taggable, to_tags
from parser_backend.layers.spans.value import ordered
from parser_backend.sentence import Field, Sentence

NEW_DOCUMENT = "newdoc"

_DOCUMENT_START = "-DOCSTART- -X- O O\n\n"
"""spaCy knows it only in this spelling."""
_ITEMS_THAT_TELL_THE_LAYER = 1000


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """There is one column of tags, for entities or else for an own scheme."""
    remaining = output.tokenised(items)
    opening = list(islice(remaining, _ITEMS_THAT_TELL_THE_LAYER))
    layer = _layer_of(opening)
    for number, item in enumerate(chain(opening, remaining), 1):
        layer = layer or _layer_of([item])
        sentence, annotation = item.sentence, output.choose(item, layer)
        if any(map(_starts_document, sentence.metadata)) and sentence.origin == NAME:
            yield _DOCUMENT_START
        comments = map(write_comment, _comments(sentence, annotation, number, output))
        length = len(sentence.words)
        tags = _tags(annotation, length, output) if annotation else [UNTAGGED] * length
        rows = map("\t".join, zip(sentence.words, tags, strict=True))
        yield "\n".join([*comments, *rows, "\n"])


def _layer_of(items: Iterable[Item]) -> str | None:
    """People's work comes before predictions, and then entities before own schemes."""
    found = (a for item in items for a in item.annotations if a.layer == LAYER or is_own(a.layer))
    first = min(found, key=lambda a: (a.predicted, a.layer != LAYER, a.layer), default=None)
    return first.layer if first else None


def _starts_document(field: Field) -> bool:
    return field.key == NEW_DOCUMENT and field.value is None


def _comments(
    sentence: Sentence, annotation: Annotation | None, number: int, output: Output
) -> list[Field]:
    marks = [field for field in sentence.metadata if field.key == DRAFTS]
    others = [field for field in further_metadata(sentence) if field.key != DRAFTS]
    fields = []
    if sentence.origin == NAME:
        current = {"sent_id": sentence.id, "text": sentence.text}
        kept = (field for field in others if not _starts_document(field))
        fields = [field._replace(value=current.get(field.key) or field.value) for field in kept]
    else:
        drop_metadata(others, output)
    if output.add_ids and all(field.key != "sent_id" for field in fields):
        fields.append(Field("sent_id", sentence.id or str(number)))
    is_predicted = annotation is not None and annotation.predicted
    if not fields:
        drop_metadata(marks, output)
        output.left_out.update([LOST_PREDICTION_MARKS] * is_predicted)
        return []
    if annotation and is_predicted:
        marks.append(Field(PREDICTED_BY, annotation.author or "a model"))
    return [*fields, *marks]


def _tags(annotation: Annotation, length: int, output: Output) -> list[str]:
    """A label of the whole sentence is a span of all its words."""
    value = ordered(g if g.words else g.over(range(length)) for g in annotation.value)
    things = "entities" if annotation.layer == LAYER else f"`{annotation.layer}` spans"
    unfit = len(annotation.value) - len(taggable(value))
    output.left_out.update([f"{things} that overlap others or have gaps"] * unfit)
    return ["_".join(tag.split()) for tag in to_tags(value, length)]
