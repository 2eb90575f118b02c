"""The coreference layer, as one sentence sees it. `chains` sees the document."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph, slot
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Query,
    Reading,
    Scorer,
    Suggestion,
    Tally,
)
from parser_backend.layers.coref import editing, notation
from parser_backend.layers.coref.chains import LAYER_NAME, Chains
from parser_backend.layers.coref.metrics import BY_HEAD
from parser_backend.layers.coref.prediction.predictor import CorefPredictor
from parser_backend.layers.coref.value import (
    BRIDGE,
    ENTITY,
    SPLIT,
    TYPE,
    TYPES,
    Mention,
    Mentions,
    crosses,
    graph,
    identified,
    ordered,
    text_of,
)
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.phrases import Phrases, labelling_lines, narrowed
from parser_backend.problem import InputError, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Coding, Measure, Referee, Statement, contents
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

_MOST_COMPARED = 300
"""Mentions in one sentence. Beyond it, their pairs are not checked for crossing."""


class Coreference(Layer[Mentions]):
    """
    >>> sentence = Sentence.from_forms("Ana lost her key".split())
    >>> Coreference().edit("Ana = ana1 person", sentence, Edit("add", ("w2",), "person", "ana1"))
    'Ana = ana1 person\\nher = ana1 person'
    """

    name = LAYER_NAME
    title = "Coreference"
    introduction = Introduction(
        "Mentions and entities",
        "Which words refer to the same person or thing, throughout a document.",
        "coreference",
    )
    pictures = ("spans",)
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {TYPE: TYPES}
    guides = ("ud",)

    def empty(self, sentence: Sentence) -> Mentions:
        return ()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Mentions]:
        return notation.read(text, sentence)

    def write(self, value: Mentions, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def check(
        self, value: Mentions, sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        mentions = identified(value)
        for node, mention in mentions.items():
            yield from _faults(node, mention, quoted(text_of(mention, sentence)), conventions)
        for (_, one), (node, other) in combinations(list(mentions.items())[:_MOST_COMPARED], 2):
            if one.positions == other.positions:
                message = f"{quoted(text_of(other, sentence))} is a mention twice"
                yield Problem("warning", message, nodes=(node,))
            elif one.entity == other.entity and crosses(one.positions, other.positions):
                message = f"{quoted(text_of(other, sentence))} crosses a mention of the same entity"
                yield Problem("error", message, nodes=(node,))

    def graph(self, value: Mentions, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        wanted = editing.apply(self.read(text, sentence).require(), sentence, edit)
        return notation.rewrite(text, wanted, sentence)

    def carry(
        self, value: Mentions, change: Retokenisation, text: str | None = None
    ) -> Carried[Mentions]:
        carried = editing.carry(value, change)
        if not text or not any(line.comment for line in labelling_lines(text)):
            return carried
        return replace(carried, text=notation.rewrite(text, carried.value, change.new))

    def join(
        self, first: tuple[Mentions, Sentence], second: tuple[Mentions, Sentence], joined: Sentence
    ) -> Carried[Mentions]:
        return Carried(editing.join(first[0], second[0], len(first[1].words)))

    def labels(self, value: Mentions) -> Mapping[str, Collection[str]]:
        return {TYPE: {mention.type for mention in value if mention.type}}

    def claims(self, value: Mentions, sentence: Sentence) -> dict[str, list[Claim]]:
        spelled = [mention for mention in value if mention.words]
        return {"mentions": [Claim(mention.words) for mention in spelled]}

    def without(self, value: Mentions, sentence: Sentence, slots: Collection[str]) -> Mentions:
        def is_open(node: str, mention: Mention) -> bool:
            """A mention stays if a person has said anything of it."""
            is_typed = bool(mention.type) and slot(node, TYPE) not in slots
            is_linked = bool(mention.bridges or mention.split)
            return slot(node, ENTITY) in slots and not is_typed and not is_linked

        return tuple(m for node, m in identified(value).items() if not is_open(node, m))

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Mentions | None
    ) -> Prediction[Mentions]:
        raise InputError("coreference is predicted for a whole document, and not for one sentence")

    def predictor(self) -> CorefPredictor:
        return CorefPredictor(self)

    def editor(self) -> "CorefEditor":
        return CorefEditor(self)

    def scorer(self) -> "CorefScorer":
        return CorefScorer(self)

    def referee(self) -> "CorefReferee":
        return CorefReferee(self)

    def document(self) -> Chains:
        return Chains()


def _faults(node: str, mention: Mention, said: str, conventions: Conventions) -> Iterator[Problem]:
    if mention.type and conventions.forbids(TYPE, mention.type):
        yield Problem(
            "error", f"{quoted(mention.type)} is not among the types", None, (node,), TYPE
        )
    if any(bridge.entity == mention.entity for bridge in mention.bridges):
        yield Problem("error", f"{said} is bridged to its own entity", None, (node,), BRIDGE)
    if mention.entity in mention.split:
        yield Problem("error", f"{said} has its own entity as a member", None, (node,), SPLIT)
    elif len(mention.split) == 1:
        message = f"{said} has one split antecedent, and needs at least two"
        yield Problem("error", message, None, (node,), SPLIT)


class CorefEditor(Editor[Mentions]):
    def rewrite(self, text: str, value: Mentions, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        """Complete a word, an entity of this sentence, or a type, by the place in the line."""
        *earlier, line = labelling_lines(text[: max(query.offset - len(query.typed), 0)])
        if line.comment or line.unit:
            return ()
        if not line.sign:
            offered = dict.fromkeys(Phrases(sentence).names, "")
        elif line.name:
            offered = TYPES
        else:
            offered = {each.name.text: "" for each in earlier if each.name}
        return narrowed(
            (Suggestion(name, hint, name) for name, hint in offered.items()), query.typed
        )

    def measures(self, value: Mentions, sentence: Sentence) -> Mapping[str, Json]:
        return {"mentions": len(value)}


class CorefScorer(Scorer[Mentions]):
    def overall(self, tallies: Mapping[str, Tally]) -> Mapping[str, float]:
        """The CoNLL score: the mean of MUC, B-cubed and CEAF-e."""
        scores = {}
        for suffix in ("", BY_HEAD):
            three = [tallies.get(name + suffix) for name in ("muc", "b_cubed", "ceaf_e")]
            if any(three):
                scores["conll" + suffix] = sum((t and t.f1) or 0 for t in three) / len(three)
        return scores


class CorefReferee(Referee[Mentions]):
    """Each mention, with its entity and its links, is ruled on by itself."""

    measures = (
        *(
            Measure(name + suffix, title + how)
            for suffix, how in (("", ""), (BY_HEAD, ", by head"))
            for name, title in (
                ("lea", "LEA"),
                ("muc", "MUC"),
                ("b_cubed", "B-cubed"),
                ("ceaf_e", "CEAF-e"),
            )
        ),
        Measure("mentions", "F1 on mentions"),
        Measure("type_kappa", "Kappa on types", "kappa"),
    )
    aspects = ("mention",)

    def codings(self, value: Mentions, sentence: Sentence) -> Mapping[str, Coding]:
        types: dict[Hashable, str] = {(m.words, m.empty): m.type for m in value if m.type}
        return {"type_kappa": types}

    def statements(self, values: Sequence[Mentions], sentence: Sentence) -> list[list[Statement]]:
        return [[_statement(mention, sentence) for mention in value] for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Mentions:
        return ordered(contents(statements, "mention"))


def _statement(mention: Mention, sentence: Sentence) -> Statement:
    says = (
        f"{text_of(mention, sentence)} = "
        + notation.write((mention,), sentence).rpartition("= ")[2]
    )
    topic = mention.words, mention.empty
    return Statement("mention", mention, says, mention.type or "mention", mention.words, [topic])
