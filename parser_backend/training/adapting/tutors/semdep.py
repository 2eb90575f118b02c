"""A graph of semantic dependencies teaches its arcs, and with a top also the lack of others."""

from collections.abc import Mapping
from functools import cached_property

from parser_backend.layers.semdep import prediction as heads
from parser_backend.layers.semdep.value import UNSPECIFIED, Dependencies
from parser_backend.layers.ud.prediction.enhanced import ARCS, LABELS
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.adapting.tutors.base import Descriptions, Tutor
from parser_backend.training.data.example import Target
from parser_backend.training.teachers.sdp import dependency_targets


class SemdepTutor(Tutor):
    def targets(self, value: Dependencies, sentence: Sentence) -> dict[str, Target]:
        return dependency_targets(value, self._has_senses, whole=bool(value.tops))

    def required(self) -> Descriptions:
        return {
            heads.SDP_ARCS: HeadDescription("graph_arcs"),
            heads.SDP_LABELS: HeadDescription("graph_labels", (UNSPECIFIED,)),
            heads.SINGLETONS: HeadDescription("word_labels", (heads.ATTACHED, heads.SINGLETON)),
        }

    def elders(self) -> Mapping[str, str]:
        return {heads.SDP_ARCS: ARCS, heads.SDP_LABELS: LABELS}

    @cached_property
    def _has_senses(self) -> bool:
        return any(entry.sense for _, value in self.corpus for entry in value.entries)
