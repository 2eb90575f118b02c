"""Partial annotations, completed by the parser on their way out."""

from dataclasses import replace

from annotator.store.tables import Revision, State
from parser_backend.guidance import Guidance
from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline import Parser
from parser_backend.sentence import Sentence

COMPLETED = "{}_completed"
"""By layer, the metadata key that lists the slots which the model has filled."""


def is_unfinished(revision: Revision, annotation: Annotation, sentence: Sentence) -> bool:
    """A draft, or finished work that plainly leaves something open."""
    if annotation.value is None or annotation.predicted:
        return False
    layer = get_layer(revision.layer)
    return revision.state is State.DRAFT or layer.is_partial(annotation.value, sentence)


def completed(
    revision: Revision,
    annotation: Annotation,
    sentence: Sentence,
    parser: Parser,
    conventions: Conventions,
) -> tuple[Annotation, list[str]]:
    """The annotation made whole, and the slots that are the model's. Raises InputError."""
    layer, value = get_layer(revision.layer).tuned(conventions), annotation.value
    rejected = [(slot, refused) for slot, refused in revision.rejected or ()]
    if revision.state is State.DONE:
        rejected += layer.omissions(value, sentence)
    scores = parser.scores(sentence).guided(Guidance(rejected))
    # Only `mend` keeps to every kind of rejection, but it leaves a fragment's vagueness alone.
    if revision.rejected and not layer.typed_in_fragments:
        whole = layer.mend(scores, sentence, value, ()).value
    else:
        whole = layer.predict(scores, sentence, value).value
    before, after = (layer.graph(each, sentence).decisions() for each in (value, whole))
    if slots := [slot for slot in after if before.get(slot) != after[slot]]:
        return replace(
            annotation, value=whole, text=None, author=parser.name, predicted=True
        ), slots
    return annotation, []
