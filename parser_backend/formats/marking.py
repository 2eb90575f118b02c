"""Comments that say how a sentence's layers stand, where a file has no column for that."""

from collections.abc import Iterable, Iterator, Mapping

from parser_backend.formats.base import Output
from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.item import Annotation
from parser_backend.layers.spans.value import Groups
from parser_backend.sentence import Field

UNANNOTATED = "unannotated"
"""Names the layers on which nothing is known, though the file would seem to say there is none."""
DRAFTS = "draft_layers"
"""Names the layers that are unfinished."""


LOST_PREDICTION_MARKS = "marks on predicted annotations"


def drop_metadata(fields: Iterable[Field], output: Output) -> None:
    """Count these entries as left out."""
    output.left_out.update(
        "marks on drafts" if field.key == DRAFTS else "metadata entries" for field in fields
    )


def is_mark(field: Field) -> bool:
    return field.key == UNANNOTATED or field.key.endswith(f"_{PREDICTED_BY}")


def marks_for(annotations: Mapping[str, Annotation | None]) -> Iterator[Field]:
    """
    >>> marks = marks_for({"mwe": Annotation("mwe", (), author="m", predicted=True), "ud": None})
    >>> [mark[:2] for mark in marks]
    [('mwe_predicted_by', 'm'), ('unannotated', 'ud')]
    """
    for layer, annotation in annotations.items():
        if annotation and annotation.predicted:
            yield Field(f"{layer}_{PREDICTED_BY}", annotation.author or "a model")
    if lacking := [layer for layer, annotation in annotations.items() if not annotation]:
        yield Field(UNANNOTATED, " ".join(lacking))


def marked(values: Mapping[str, Groups], fields: Iterable[Field]) -> Iterator[Annotation]:
    """The annotations that a file's values are, given its comments."""
    said = {key: str(value) for key, value, _ in fields if value}
    for layer, value in values.items():
        if layer not in said.get(UNANNOTATED, "").split():
            model = said.get(f"{layer}_{PREDICTED_BY}")
            yield Annotation(layer, value, author=model, predicted=bool(model))
