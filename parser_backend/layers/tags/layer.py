"""The Twitter tags layer."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph, Node, slot, word_id, word_number
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    LabelSet,
    Layer,
    Prediction,
    Predictor,
    Reading,
)
from parser_backend.layers.tags import notation
from parser_backend.layers.tags.notation import TAGS, Tags
from parser_backend.problem import InputError, Problem, Severity, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Coding, Measure, Referee, Statement, cell, contents
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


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


class TwitterTags(Layer[Tags]):
    """The Twitter tags layer. Its one edit is `set`, on a word, with the key `tag`.

    >>> sentence = Sentence.from_forms(["so", "tired"])
    >>> TwitterTags().edit("so/R  tired", sentence, Edit("set", ("w1",), "tag", "A"))
    'so/R  tired/A'
    """

    name = "tags"
    title = "Tags"
    introduction = Introduction(
        "Twitter tags",
        "A part of speech for each word, from a set that was made for social media.",
        "ud#twitter-tags",
    )
    pictures = ("arcs",)
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {"tag": TAGS}

    def empty(self, sentence: Sentence) -> Tags:
        return (None,) * len(sentence.words)

    def interpret(self, text: str, sentence: Sentence) -> Reading[Tags]:
        return notation.read(text, sentence)

    def write(self, value: Tags, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def check(self, value: Tags, sentence: Sentence, conventions: Conventions) -> Iterator[Problem]:
        labels, closed = conventions.label_sets.get("tag", LabelSet(frozenset()))
        known = labels if closed else labels | TAGS.keys()
        severity: Severity = "error" if closed else "warning"
        for word, tag in enumerate(value):
            if tag and tag not in known:
                message = f"`{tag}` is not a tag: choose from {' '.join(sorted(known))}"
                fixes = tuple(known & {tag.upper()})
                yield Problem(severity, message, None, (word_id(word),), "tag", fixes)
        if untagged := tuple(word_id(word) for word, tag in enumerate(value) if not tag):
            count = "1 word has" if len(untagged) == 1 else f"{len(untagged)} words have"
            yield Problem("warning", f"{count} no tag yet", nodes=untagged)

    def graph(self, value: Tags, sentence: Sentence) -> Graph:
        nodes = (
            Node(word_id(word), form, "word", (word,), {"tag": tag} if tag else {}, tag or "")
            for word, (form, tag) in enumerate(zip(sentence.words, value, strict=True))
        )
        return Graph(tuple(nodes))

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        if edit.action != "set":
            raise unknown_name("edit of tags", edit.action, ["set"])
        if edit.key != "tag":
            raise unknown_name("feature", edit.key, ["tag"])
        if len(edit.value.split()) > 1:
            raise InputError(f"`{edit.value}` cannot be a tag: it holds a space")
        self.read(text, sentence).require()
        for node in edit.nodes:
            word = word_number(node)
            if word is None or word >= len(sentence.words):
                raise InputError(f"the sentence has no word `{node}`")
            text = notation.retag(text, sentence, word, edit.value.strip())
        return text

    def referee(self) -> TagsReferee:
        return TagsReferee(self)

    def claims(self, value: Tags, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return {"accuracy": [Claim((word,), tag) for word, tag in enumerate(value) if tag]}

    def predict(self, scores: "Scores", sentence: Sentence, fixed: Tags | None) -> Prediction[Tags]:
        from parser_backend.layers.tags import prediction

        return prediction.predict(scores, sentence, fixed)

    def without(self, value: Tags, sentence: Sentence, slots: Collection[str]) -> Tags:
        return tuple(None if slot(word_id(n), "tag") in slots else t for n, t in enumerate(value))

    def carry(self, value: Tags, change: Retokenisation, text: str | None = None) -> Carried[Tags]:
        """Move tags onto changed tokens.

        A split word's pieces all keep its tag. A joined word takes the first of its parts'.
        """
        tags, choices = [], []
        for word, form in enumerate(change.new.words):
            sources = [source for source in change.sources(word) if value[source]]
            tags.append(value[sources[0]] if sources else None)
            differ = len({value[source] for source in sources}) > 1
            if differ or (sources and len(change.images[sources[0]]) > 1):
                choices.append(f"`{form}` has the tag of `{change.old.words[sources[0]]}`")
        return Carried(tuple(tags), tuple(choices))

    def join(
        self, first: tuple[Tags, Sentence], second: tuple[Tags, Sentence], joined: Sentence
    ) -> Carried[Tags]:
        return Carried(first[0] + second[0])

    def labels(self, value: Tags) -> Mapping[str, Collection[str]]:
        return {"tag": {tag for tag in value if tag}}

    def editor(self) -> "TagsEditor":
        return TagsEditor(self)

    def predictor(self) -> "TagsPredictor":
        return TagsPredictor(self)


class TagsEditor(Editor[Tags]):
    def rewrite(self, text: str, value: Tags, sentence: Sentence) -> str:
        for word, old in enumerate(self.layer.read(text, sentence).require()):
            if old != value[word]:
                text = notation.retag(text, sentence, word, value[word] or "")
        return text


class TagsPredictor(Predictor[Tags]):
    def is_partial(self, value: Tags, sentence: Sentence) -> bool:
        return not all(value)
