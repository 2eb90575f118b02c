"""One round of self-training, as in Mohit et al. (2012)."""

from collections.abc import Sequence
from random import Random

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.pipeline.parser import Parser
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.study import Study, annotated

_MOST_PER_ANNOTATED = 2
"""So that the model's own opinions do not drown what people have said."""


def model_labelled(study: Study, layers: Sequence[str], progress: Progress) -> list[Item]:
    """The training sentences, with predictions of the study's model where they lack annotations.

    A prediction that finds nothing is not used, since it would only teach the model to miss more.
    """
    parser, items = Parser(study.model), list(study.train)
    for layer, part in zip(layers, progress.split(*[1] * len(layers)), strict=True):
        bare = [number for number, item in enumerate(items) if not annotated([item], layer)]
        most = _MOST_PER_ANNOTATED * (len(items) - len(bare))
        chosen, used = Random(0).sample(bare, min(most, len(bare))), 0
        for some in part.chunks("Labelling the other sentences", chosen):
            texts = [Item(items[number].sentence) for number in some]
            parsed = parser.annotate(texts, [layer], options=study.plan.options)
            for number, item in zip(some, parsed, strict=True):
                found = item.annotation(layer)
                if found and found.value != get_layer(layer).empty(item.sentence):
                    items[number], used = items[number].with_annotation(found), used + 1
        title = get_layer(layer).title
        progress.watcher.note(f"{title} also learned from model-labelled sentences: {used:,}.")
    return items
