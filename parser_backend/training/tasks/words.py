"""The layers whose one head labels each word."""

from pathlib import Path
from typing import cast

from parser_backend.layers import get_layer
from parser_backend.layers.mwe.value import STRONG, to_tags
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.value import OUTSIDE, Group, Groups, ordered
from parser_backend.layers.tags.notation import Tags
from parser_backend.model.manifest import HeadDescription, table_path, write_table
from parser_backend.model.tag_counts import TAG_COUNTS, count_tags
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.job import annotated
from parser_backend.training.tasks.base import Descriptions, Task

_MWE = "mwe"


class TagTask(Task):
    def targets(self, value: Tags, sentence: Sentence) -> dict[str, Target]:
        return {self.layer: Target(value)}

    def write_tables(self, folder: Path) -> None:
        """Count people's tags in the public corpora. Such counts would hold a project's back."""
        if not self.job.data:
            table_path(folder, TAG_COUNTS).unlink(missing_ok=True)
            return
        tweets = (
            x for each in self.job.datasets if self.layer not in each.weights for x in each.train
        )
        # Each tweet counts once, though Tweebank holds some twice.
        tags = {sentence.words: value for sentence, value in annotated(tweets, self.layer)}
        pairs = (pair for forms in tags for pair in zip(forms, tags[forms], strict=True))
        write_table(folder, TAG_COUNTS, count_tags(pairs))


class SpanTask(Task):
    """The recall cost is that of Mohit et al. (2012), as a margin in a log-linear loss."""

    def targets(self, value: Groups, sentence: Sentence) -> dict[str, Target]:
        labels = cast("SpanLayer", get_layer(self.layer)).word_labels(value, sentence)
        costs = {OUTSIDE: cost} if (cost := self.job.recipe.recall_cost) else {}
        return {self.layer: Target(labels, costs=costs)}

    def required(self) -> Descriptions:
        return {self.layer: HeadDescription("word_labels", (OUTSIDE,))}


class SupersenseTask(SpanTask):
    """Its decoder takes the units from the head for multiwords, so it teaches one if none is."""

    def targets(self, value: Groups, sentence: Sentence) -> dict[str, Target]:
        targets = super().targets(value, sentence)
        if _MWE not in self.known and _MWE not in self.job.recipe.encoder_layers:
            units = ordered(Group(words, STRONG) for words, _ in value if len(words) > 1)
            targets[_MWE] = Target(to_tags(units, len(sentence.words)))
        return targets
