"""Write a token, a tab and an IOB2 tag on each line."""

from collections.abc import Iterable, Iterator

from parser_backend.formats.base import Output
from parser_backend.formats.conllu.comments import PREDICTED_BY, write_comment
from parser_backend.formats.iob.reading import LAYER, NAME
from parser_backend.formats.iob.tags import UNTAGGED
from parser_backend.formats.marking import DRAFTS
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item
from parser_backend.layers.spans.iob import taggable, to_tags
from parser_backend.layers.spans.value import Groups
from parser_backend.sentence import Field, Sentence


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        sentence, annotation = item.sentence, output.choose(item, LAYER)
        if not sentence.tokens:
            output.left_out["sentences without tokens"] += 1
            continue
        fields = _fields(sentence, number, output)
        if annotation and annotation.predicted:
            fields.append(Field(PREDICTED_BY, annotation.author or "a model"))
        length = len(sentence.words)
        tags = _tags(annotation.value, length, output) if annotation else [UNTAGGED] * length
        rows = map("\t".join, zip(sentence.words, tags, strict=True))
        yield "\n".join([*map(write_comment, fields), *rows, "\n"])


def _fields(sentence: Sentence, number: int, output: Output) -> list[Field]:
    """Most tools know no comments, so a sentence from another format has few."""
    if sentence.origin == NAME:
        current = {"sent_id": sentence.id, "text": sentence.text}
        fields = [f._replace(value=current.get(f.key) or f.value) for f in sentence.metadata]
    else:
        fields = [field for field in sentence.metadata if field.key == DRAFTS]
        output.left_out.update(
            "metadata entries" for f in further_metadata(sentence) if f not in fields
        )
    if output.add_ids and all(field.key != "sent_id" for field in fields):
        fields.append(Field("sent_id", sentence.id or str(number)))
    return fields


def _tags(value: Groups, length: int, output: Output) -> list[str]:
    unfit = len(value) - len(taggable(value))
    output.left_out.update(["entities that overlap others or have gaps"] * unfit)
    return ["_".join(tag.split()) for tag in to_tags(value, length)]
