"""A tree teaches its brackets. An unfinished one rules out only the spans that cross them."""

from functools import cached_property
from itertools import combinations

from parser_backend.decoding.spans import crossing
from parser_backend.layers.trees.notation import spell
from parser_backend.layers.trees.prediction import SPANS, TAGS, chains
from parser_backend.layers.trees.value import Tree
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.ud import MORPHOLOGY


class TreeTask(Task):
    def targets(self, value: Tree, sentence: Sentence) -> dict[str, Target]:
        said, length = chains(value), len(sentence.words)
        unknown = []
        if not value.is_whole:
            crossed = crossing(said, length)
            unknown = [span for span in combinations(range(length + 1), 2) if not crossed[span]]
        spans = Target(list(said.values()), spans=list(said), unknown=unknown)
        tags = Target([tag or None for tag in value.tags])
        return {SPANS: spans} | ({TAGS: tags} if self._has_own_tags else {})

    @cached_property
    def _has_own_tags(self) -> bool:
        """If not, the decoder goes on taking them from the XPOS of the UD heads."""
        usual = {spell(reading.split(" ")[1]) for reading in self.labels_of(MORPHOLOGY)}
        used = {tag for _, value in self.corpus for tag in value.tags if tag}
        return TAGS in self.known or not used <= usual
