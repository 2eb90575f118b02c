"""A graph of semantic dependencies teaches its arcs, and with a top also the lack of others."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product

from parser_backend.layers.semdep import prediction as heads
from parser_backend.layers.semdep.value import UNSPECIFIED, Dependencies
from parser_backend.layers.ud.prediction.enhanced import ARCS, LABELS
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target, graph_targets
from parser_backend.training.tasks.base import Descriptions, Task


class SemdepTask(Task):
    def targets(self, value: Dependencies, sentence: Sentence) -> dict[str, Target]:
        return dependency_targets(value, self._has_senses, whole=bool(value.tops))

    def required(self) -> Descriptions:
        return {
            heads.SDP_ARCS: HeadDescription("graph_arcs"),
            heads.SDP_LABELS: HeadDescription("graph_labels", (UNSPECIFIED,)),
            heads.SINGLETONS: HeadDescription("word_labels", (heads.ATTACHED, heads.SINGLETON)),
        }

    def relatives(self) -> Mapping[str, str]:
        return {heads.SDP_ARCS: ARCS, heads.SDP_LABELS: LABELS}

    @cached_property
    def _has_senses(self) -> bool:
        return any(entry.sense for _, value in self.corpus for entry in value.entries)


def dependency_targets(
    value: Dependencies, has_senses: bool, whole: bool = True
) -> dict[str, Target]:
    """A graph that is not `whole` says that an arc is absent only of a word marked unattached."""
    arcs: dict[tuple[int, int], str | None] = {(0, word + 1): "" for word in value.tops}
    for head, dependent, label in value.arcs:
        arcs[head + 1, dependent + 1] = None if label == UNSPECIFIED else label
    targets = graph_targets(heads.SDP_ARCS, heads.SDP_LABELS, arcs)
    if not whole:
        free = [word for word, entry in enumerate(value.entries, 1) if not entry.unattached]
        targets[heads.SDP_ARCS] = replace(
            targets[heads.SDP_ARCS], unknown=[*product([0, *free], free)]
        )
    attachment: list[str | None] = []
    for word, entry in enumerate(value.entries):
        alone = heads.SINGLETON if whole or entry.unattached else None
        attachment.append(heads.ATTACHED if word in value.attached else alone)
    targets[heads.SINGLETONS] = Target(attachment)
    if has_senses:
        blank = heads.NO_SENSE if whole else None
        targets[heads.SENSES] = Target([entry.sense or blank for entry in value.entries])
    return targets
