"""Several people's tags."""

from collections.abc import Mapping, Sequence

from parser_backend.layers.tags.value import Tags
from parser_backend.review.referee import Coding, Measure, Referee, Statement, cell, contents
from parser_backend.sentence import Sentence


class TagsReferee(Referee[Tags]):
    measures = (Measure("accuracy", "Same tag"), Measure("tag_kappa", "Kappa on tags", "kappa"))
    aspects = ("tag",)

    def codings(self, value: Tags, sentence: Sentence) -> Mapping[str, Coding]:
        return {"tag_kappa": {word: tag for word, tag in enumerate(value) if tag}}

    def statements(self, values: Sequence[Tags], sentence: Sentence) -> list[list[Statement]]:
        return [[cell("tag", n, tag) for n, tag in enumerate(value) if tag] for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Tags:
        tags = dict(contents(statements, "tag"))
        return tuple(map(tags.get, range(len(sentence.words))))
