"""The GFL layer."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from parser_backend.graph import Graph
from parser_backend.guidance import Decision, EditIntent, LabelledPhrase
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Predictor,
    Reading,
)
from parser_backend.layers.gfl.completion import adopt, intent, omissions, rewrite, without
from parser_backend.layers.gfl.constraints import find_conflicts
from parser_backend.layers.gfl.editing import apply_edit, carry, join
from parser_backend.layers.gfl.graph import to_graph
from parser_backend.layers.gfl.notation import read_script
from parser_backend.layers.gfl.scoring import GflReferee, commitment, promiscuity
from parser_backend.layers.gfl.spelling import spell
from parser_backend.layers.gfl.tree import settled_attachments
from parser_backend.layers.gfl.value import GflAnalysis
from parser_backend.layers.gfl.writer import write
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class GflLayer(Layer[GflAnalysis]):
    """Unlabelled dependencies that may be left partly open.

    >>> layer, sentence = GflLayer(), Sentence.from_forms("Few if any witches".split())
    >>> analysis = layer.read("witches** < (any if Few)", sentence).value
    >>> layer.write(analysis, sentence)
    '(Few if any) > witches**'
    >>> layer.editor().measures(analysis, sentence)["promiscuity"]
    9
    """

    name = "gfl"
    title = "GFL"
    introduction = Introduction(
        "Graph Fragment Language",
        "Quick syntax without labels: say which word depends on which, and leave the rest open.",
        "gfl",
    )
    typed_in_fragments = True

    def empty(self, sentence: Sentence) -> GflAnalysis:
        return GflAnalysis()

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return spell(sentence.words)

    def interpret(self, text: str, sentence: Sentence) -> Reading[GflAnalysis]:
        return read_script(text, sentence).reading()

    def write(self, value: GflAnalysis, sentence: Sentence) -> str:
        return write(value, sentence)

    def check(
        self, value: GflAnalysis, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return list(find_conflicts(value, sentence))

    def review(
        self, text: str, sentence: Sentence, conventions: Conventions | None = None
    ) -> Reading[GflAnalysis]:
        """Read and check a text. Unlike `check`, it quotes clashing fragments as typed."""
        script = read_script(text, sentence)
        conflicts = find_conflicts(script.analysis or GflAnalysis(), sentence, script)
        return replace(script.reading(), problems=(*script.problems, *conflicts))

    def graph(self, value: GflAnalysis, sentence: Sentence) -> Graph:
        return to_graph(value, sentence)

    def referee(self) -> GflReferee:
        return GflReferee(self)

    def claims(self, value: GflAnalysis, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """List what is scored: heads, selected words and multiwords.

        `f1` counts each word's head in the plain tree. A head that is left open is no claim.
        """
        return {
            "f1": [
                Claim((number, head - 1)) if head else Claim((number,), "root")
                for number, (head, _) in settled_attachments(value, sentence).items()
                if head is not None
            ],
            "selection": [Claim((number,)) for node in value.lexicals for number in node.words],
            "multiwords": [Claim(node.words) for node in value.lexicals if len(node.words) > 1],
        }

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: GflAnalysis | None
    ) -> Prediction[GflAnalysis]:
        from parser_backend.layers.gfl import prediction  # It needs NumPy, which is slow to load.

        return prediction.predict(scores, sentence, fixed)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: GflAnalysis, open_slots: Collection[str]
    ) -> Prediction[GflAnalysis]:
        """Predict the open slots again. What a person has left underspecified stays so.

        The decoder itself respects rejections.
        """
        fixed = self.without(value, sentence, open_slots)
        found = self.predict(scores, sentence, fixed)
        if fixed.nodes <= found.value.nodes:
            return found
        stated = self.graph(fixed, sentence).decisions()
        return replace(found, value=adopt(fixed, found.value, {*open_slots} - {*stated}))

    def without(
        self, value: GflAnalysis, sentence: Sentence, slots: Collection[str]
    ) -> GflAnalysis:
        return without(value, slots)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        """Apply an edit. `editing` lists the actions."""
        return apply_edit(text, sentence, edit)

    def carry(
        self, value: GflAnalysis, change: Retokenisation, text: str | None = None
    ) -> Carried[GflAnalysis]:
        return carry(value, change, text)

    def join(
        self,
        first: tuple[GflAnalysis, Sentence],
        second: tuple[GflAnalysis, Sentence],
        joined: Sentence,
    ) -> Carried[GflAnalysis]:
        return join(first, second)

    def editor(self) -> "GflEditor":
        return GflEditor(self)

    def predictor(self) -> "GflPredictor":
        return GflPredictor(self)


class GflEditor(Editor[GflAnalysis]):
    def measures(self, value: GflAnalysis, sentence: Sentence) -> Mapping[str, Json]:
        trees, exact = promiscuity(value)
        return {
            "promiscuity": trees,
            "exact": exact,
            "commitment": commitment(trees, len(value.lexicals)),
        }

    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        return intent(edit, before, after)

    def rewrite(self, text: str, value: GflAnalysis, sentence: Sentence) -> str:
        return rewrite(text, value, sentence)


class GflPredictor(Predictor[GflAnalysis]):
    def adopt(
        self, value: GflAnalysis, completed: GflAnalysis, sentence: Sentence, slots: Collection[str]
    ) -> GflAnalysis:
        return adopt(value, completed, slots)

    def is_partial(self, value: GflAnalysis, sentence: Sentence) -> bool:
        return promiscuity(value).trees > 1

    def omissions(self, value: GflAnalysis, sentence: Sentence) -> Iterable[Decision]:
        return omissions(value, sentence)

    def labelled_phrases(self, value: GflAnalysis, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return [LabelledPhrase(n.words, "multiword") for n in value.lexicals if len(n.words) > 1]
