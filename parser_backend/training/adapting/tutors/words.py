"""The layers whose one head labels each word."""

from pathlib import Path
from typing import cast

from parser_backend.layers import get_layer
from parser_backend.layers.mwe.value import STRONG, to_tags
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.value import OUTSIDE, Group, Groups, ordered
from parser_backend.layers.tags.notation import Tags
from parser_backend.model.manifest import HeadDescription, table_path
from parser_backend.model.tag_counts import TAG_COUNTS
from parser_backend.sentence import Sentence
from parser_backend.training.adapting.tutors.base import Descriptions, Tutor
from parser_backend.training.data.example import Target

_MWE = "mwe"


class TagTutor(Tutor):
    def targets(self, value: Tags, sentence: Sentence) -> dict[str, Target]:
        return {self.layer: Target(value)}

    def write_tables(self, folder: Path) -> None:
        """The counts of other people's tags would hold the project's back."""
        table_path(folder, TAG_COUNTS).unlink(missing_ok=True)


class SpanTutor(Tutor):
    """The recall cost is that of Mohit et al. (2012), as a margin in a log-linear loss."""

    def targets(self, value: Groups, sentence: Sentence) -> dict[str, Target]:
        labels = cast("SpanLayer", get_layer(self.layer)).word_labels(value, sentence)
        costs = {OUTSIDE: self.plan.recall_cost} if self.plan.recall_cost else {}
        return {self.layer: Target(labels, costs=costs)}

    def required(self) -> Descriptions:
        return {self.layer: HeadDescription("word_labels", (OUTSIDE,))}


class SupersenseTutor(SpanTutor):
    """Its decoder takes the units from the head for multiwords, so it teaches one if none is."""

    def targets(self, value: Groups, sentence: Sentence) -> dict[str, Target]:
        targets = super().targets(value, sentence)
        if _MWE not in self.known and _MWE not in self.plan.layers:
            units = ordered(Group(words, STRONG) for words, _ in value if len(words) > 1)
            targets[_MWE] = Target(to_tags(units, len(sentence.words)))
        return targets
