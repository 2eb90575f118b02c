"""Agreement and adjudication. The arcs between two words are decided together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from parser_backend.layers.semdep.value import (
    FEATURES,
    FLAGS,
    Dependencies,
    WordEntry,
)
from parser_backend.review.referee import Coding, Measure, Referee, Statement, cell, contents
from parser_backend.sentence import Sentence


class SemdepReferee(Referee[Dependencies]):
    measures = (
        Measure("labelled", "Labelled F1"),
        Measure("unlabelled", "Unlabelled F1"),
        Measure("tops", "F1 on tops"),
        Measure("senses", "F1 on senses"),
        Measure("label_alpha", "Alpha on labels", "alpha"),
    )
    aspects = ("arc", *FLAGS, *FEATURES)

    def codings(self, value: Dependencies, sentence: Sentence) -> Mapping[str, Coding]:
        return {"label_alpha": {arc.ends: arc.label for arc in value.arcs}}

    def statements(
        self, values: Sequence[Dependencies], sentence: Sentence
    ) -> list[list[Statement]]:
        return [list(_statements(value, sentence.words)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Dependencies:
        entries: list[dict[str, Any]] = [{} for _ in sentence.words]
        for key in (*FEATURES, *FLAGS):
            for word, text in contents(statements, key):
                entries[word][key] = key in FLAGS or text
        arcs = frozenset(contents(statements, "arc"))
        return Dependencies(tuple(WordEntry(**entry) for entry in entries), arcs)


def _statements(value: Dependencies, words: Sequence[str]) -> Iterator[Statement]:
    for arc in sorted(value.arcs):
        says = f"{words[arc.head]} {arc.label}: {words[arc.dependent]}"
        yield Statement("arc", arc, says, arc.label, arc.ends, [frozenset(arc.ends)])
    for word, entry in enumerate(value.entries):
        for key, said in entry._asdict().items():
            if said:
                yield cell(key, word, key if key in FLAGS else said)
