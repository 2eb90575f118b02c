"""The phrase structure layer."""

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from parser_backend.graph import Graph
from parser_backend.guidance import EditIntent
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Reading,
    Tally,
)
from parser_backend.layers.trees import checks, editing, notation
from parser_backend.layers.trees.checks import INVENTORY
from parser_backend.layers.trees.editing import carry, intent, join, without
from parser_backend.layers.trees.scoring import TreesReferee, claims
from parser_backend.layers.trees.value import Leaf, Tree, category, functions, graph
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class PhraseStructure(Layer[Tree]):
    """Phrase structure, in the Penn Treebank's brackets. `editing` lists its edits.

    >>> sentence = Sentence.from_forms(["The", "cat", "sleeps"])
    >>> PhraseStructure().edit("The cat  sleeps", sentence, Edit("wrap", ("w0", "w1"), value="NP"))
    '(NP The cat) sleeps'
    """

    name = "trees"
    title = "Trees"
    introduction = Introduction(
        "Phrase structure",
        "How the words group into phrases, as in the Penn Treebank.",
        "trees",
    )
    inventory = INVENTORY

    def empty(self, sentence: Sentence) -> Tree:
        return Tree((Leaf(),) * len(sentence.words))

    def interpret(self, text: str, sentence: Sentence) -> Reading[Tree]:
        return notation.read(text, sentence)

    def write(self, value: Tree, sentence: Sentence) -> str:
        return notation.write(value, sentence.words)

    def check(self, value: Tree, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        return checks.check(value, sentence.words, conventions)

    def graph(self, value: Tree, sentence: Sentence) -> Graph:
        return graph(value, sentence.words)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        tree = self.read(text, sentence).require()
        return notation.rewrite(text, editing.apply(tree, edit), sentence)

    def referee(self) -> TreesReferee:
        return TreesReferee(self)

    def claims(self, value: Tree, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return claims(value, value.tags)

    def compare(self, gold: Tree, predicted: Tree, sentence: Sentence) -> dict[str, Tally]:
        """Score a tree, with the gold tags saying what is punctuation.

        evalb skips a sentence if the two disagree.
        """
        return self.scorer().tally(claims(gold, gold.tags), claims(predicted, gold.tags))

    def predict(self, scores: "Scores", sentence: Sentence, fixed: Tree | None) -> Prediction[Tree]:
        from parser_backend.layers.trees import prediction

        return prediction.predict(scores, fixed or self.empty(sentence))

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Tree, open_slots: Collection[str]
    ) -> Prediction[Tree]:
        from parser_backend.layers.trees import prediction

        return prediction.mend(scores, sentence, value, open_slots)

    def without(self, value: Tree, sentence: Sentence, slots: Collection[str]) -> Tree:
        return without(value, sentence.words, slots)

    def carry(self, value: Tree, change: Retokenisation, text: str | None = None) -> Carried[Tree]:
        return carry(value, change)

    def join(
        self, first: tuple[Tree, Sentence], second: tuple[Tree, Sentence], joined: Sentence
    ) -> Carried[Tree]:
        return Carried(join(first[0], second[0]))

    def labels(self, value: Tree) -> Mapping[str, Collection[str]]:
        labels = {phrase.label for phrase in value.phrases if not phrase.is_wrapper}
        return {
            "category": set(map(category, labels)),
            "function": {function for label in labels for function in functions(label)},
            "tag": set(value.tags) - {""},
        }

    def editor(self) -> "TreesEditor":
        return TreesEditor(self)


class TreesEditor(Editor[Tree]):
    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        return intent(edit, before, after)

    def rewrite(self, text: str, value: Tree, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)
