"""Two stages: one finds names in the syntax, and the other looks them up."""

from itertools import groupby
from typing import Any

from parser_backend import Sentence, get_layer

KNOWN = {"Lisbon": "LOC", "New Zealand": "LOC", "Marie Curie": "PER"}


class ProperNames:
    requires = ("ud",)
    provides = "names"

    def predict(self, sentences: list[Sentence], given: list[dict[str, Any]]) -> list[Any]:
        return [self.runs(s, g["ud"]) for s, g in zip(sentences, given, strict=True)]

    def runs(self, sentence: Sentence, conllu: str) -> list[list[int]]:
        rows = get_layer("ud").read(conllu, sentence).require().words
        runs = groupby(range(len(rows)), lambda word: rows[word].upos)
        return [list(words) for upos, words in runs if upos == "PROPN"]


class Gazetteer:
    requires = ("names",)
    provides = "entities"

    def predict(self, sentences: list[Sentence], given: list[dict[str, Any]]) -> list[Any]:
        return [self.notation(s, g["names"]) for s, g in zip(sentences, given, strict=True)]

    def notation(self, sentence: Sentence, names: list[list[int]]) -> str:
        spelled = get_layer("entities").names(sentence)  # A repeated word is `Lisbon~2`.
        return "\n".join(
            f"{' '.join(spelled[word] for word in name)} = {label}"
            for name in names
            if (label := KNOWN.get(" ".join(sentence.words[word] for word in name)))
        )
