"""Agreement and adjudication on labelled spans."""

from collections.abc import Hashable, Mapping, Sequence
from typing import ClassVar

from parser_backend.layers.spans.value import (
    Group,
    Groups,
    ordered,
)
from parser_backend.review.referee import Coding, Measure, Referee, Statement, contents, spelled
from parser_backend.sentence import Sentence

LABEL_ALPHA = Measure("label_alpha", "Alpha on labels", "alpha")


class SpansReferee(Referee[Groups]):
    measures: ClassVar[tuple[Measure, ...]] = (
        Measure("labelled", "Labelled F1"),
        Measure("unlabelled", "Unlabelled F1"),
        LABEL_ALPHA,
    )
    aspects = ("span",)

    def codings(self, value: Groups, sentence: Sentence) -> Mapping[str, Coding]:
        """List each span's label for alpha. Several labels on the same words count as one."""
        labels: dict[Hashable, str] = {}
        for words, label in value:
            labels[words] = f"{labels[words]} {label}" if words in labels else label
        return {LABEL_ALPHA.name: labels}

    def statements(self, values: Sequence[Groups], sentence: Sentence) -> list[list[Statement]]:
        return [[_statement(group, sentence) for group in value] for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Groups:
        return ordered(contents(statements, "span"))


def _statement(group: Group, sentence: Sentence) -> Statement:
    says = f"{spelled(group.words, sentence)} = {group.label}".lstrip()
    return Statement("span", group, says, group.label, group.words, group.words or ["sentence"])
