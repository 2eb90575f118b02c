"""The AMR layer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from parser_backend.graph import ROOT, Edge, EdgeKind, Graph, Node, NodeKind
from parser_backend.guidance import EditIntent, LabelledPhrase
from parser_backend.layers.amr import checks, editing, notation, roles
from parser_backend.layers.amr.alignments import aligned, fragment, labelled_phrases, uncovered
from parser_backend.layers.amr.editing import carry, join
from parser_backend.layers.amr.formatting import rewrite
from parser_backend.layers.amr.prediction.counts import inventory
from parser_backend.layers.amr.projection import AmrProjector
from parser_backend.layers.amr.scoring import AmrReferee, claims, correspondence, match
from parser_backend.layers.amr.suggestions import suggest
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Constant,
    Reference,
    name_sites,
    variable_id,
)
from parser_backend.layers.amr.vocabulary import AmrVocabulary
from parser_backend.layers.base import (
    Alternative,
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    GeneratedWord,
    Hint,
    Introduction,
    Layer,
    Prediction,
    Predictor,
    Query,
    Reading,
    Scorer,
    Suggestion,
    Tally,
)
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


def _graph(value: Amr, sentence: Sentence) -> Graph:
    """Convert an AMR to the common graph.

    A node has the words of all its mentions. Edges are labelled and directed as written.
    """
    sites = list(zip(aligned(value, sentence).sites, name_sites(value), strict=True))
    words: defaultdict[str, set[int]] = defaultdict(set)
    for site, names in sites:
        words[names.node].update(word for word in site.target.words if word < len(sentence.words))
    nodes, edges = [Node(ROOT, "top", "root")], []
    for (path, target, head, role, _), (node, head_slot, role_slot) in sites:
        if not isinstance(target, Reference):
            kind: NodeKind = "constant" if isinstance(target, Constant) else "concept"
            label = target.text if isinstance(target, Constant) else target.concept
            nodes.append(Node(node, label, kind, tuple(sorted(words[node])), {CONCEPT: label}))
        if head:
            line: EdgeKind = "reentrancy" if isinstance(target, Reference) else "arc"
            edges.append(Edge(variable_id(head.variable), node, head_slot, line, role, role_slot))
        elif path == (0,):
            edges.append(Edge(ROOT, node, head_slot))
    return Graph(tuple(nodes), tuple(edges))


class AbstractMeaningRepresentation(Layer[Amr]):
    """AMR, written in PENMAN. `editing` lists its edits, and `suggestions` its queries.

    >>> layer, sentence = AbstractMeaningRepresentation(), Sentence.from_forms(["Birds", "sing"])
    >>> text = layer.edit("", sentence, Edit("add", ("root", "w1"), value="sing-01"))
    >>> value = layer.read(text, sentence).require()
    >>> text, layer.editor().measures(value, sentence)["uncovered"]
    ('(s / sing-01~e.1)', [0])
    """

    name = "amr"
    title = "AMR"
    introduction = Introduction(
        "Abstract Meaning Representation",
        "What the whole sentence means, as one graph of concepts and their roles.",
        "amr",
    )
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {roles.ROLE: roles.MEANINGS}
    anchored = False
    guides = ("entities", "mwe")

    def empty(self, sentence: Sentence) -> Amr:
        return Amr()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Amr]:
        return notation.read(text)

    def write(self, value: Amr, sentence: Sentence) -> str:
        return notation.write(value)

    def check(self, value: Amr, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: Amr, sentence: Sentence) -> Graph:
        return _graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        return editing.apply(text, sentence, edit)

    def referee(self) -> AmrReferee:
        return AmrReferee(self)

    def claims(self, value: Amr, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return claims(value)

    def compare(self, gold: Amr, predicted: Amr, sentence: Sentence) -> dict[str, Tally]:
        return match(gold, predicted) | super().compare(gold, predicted, sentence)

    def predict(self, scores: "Scores", sentence: Sentence, fixed: Amr | None) -> Prediction[Amr]:
        from parser_backend.layers.amr.prediction.parser import parse

        return parse(scores, sentence, fixed or Amr())

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Amr, open_slots: Collection[str]
    ) -> Prediction[Amr]:
        from parser_backend.layers.amr.prediction.completion import mend

        return mend(scores, sentence, value, open_slots)

    def carry(self, value: Amr, change: Retokenisation, text: str | None = None) -> Carried[Amr]:
        return carry(value, change, text)

    def join(
        self, first: tuple[Amr, Sentence], second: tuple[Amr, Sentence], joined: Sentence
    ) -> Carried[Amr]:
        return join(first, second)

    def labels(self, value: Amr) -> Mapping[str, Collection[str]]:
        used = {roles.base_of(site.role) for site in value.sites if site.head}
        return {roles.ROLE: set(filter(roles.is_listable, used))}

    def editor(self) -> "AmrEditor":
        return AmrEditor(self)

    def predictor(self) -> "AmrPredictor":
        return AmrPredictor(self)

    def projector(self) -> AmrProjector:
        return AmrProjector(self)

    def scorer(self) -> "AmrScorer":
        return AmrScorer(self)


class AmrEditor(Editor[Amr]):
    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        return suggest(text, sentence, query, _vocabulary(conventions))

    def fragment(self, value: Amr, sentence: Sentence, word: int) -> str | None:
        return fragment(value, sentence, word)

    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        return editing.intent(edit, before, after)

    def rewrite(self, text: str, value: Amr, sentence: Sentence) -> str:
        return rewrite(text, value)

    def measures(self, value: Amr, sentence: Sentence) -> Mapping[str, Json]:
        return {"concepts": len(value.instances), "uncovered": uncovered(value, sentence)}

    def alternatives(
        self,
        scores: "Scores",
        value: Amr,
        sentence: Sentence,
        nodes: Sequence[str],
        conventions: Conventions,
    ) -> Sequence[Alternative]:
        from parser_backend.layers.amr.alternatives import alternatives

        return alternatives(scores, value, sentence, nodes, _vocabulary(conventions))

    def hints(self, value: Amr, sentence: Sentence, others: Mapping[str, Any]) -> Sequence[Hint]:
        from parser_backend.layers.amr.hints import hints

        return hints(value, sentence, others)

    def generate(self, value: Amr) -> Sequence[GeneratedWord]:
        from parser_backend.generation.generator import generate

        return generate(value)


def _vocabulary(conventions: Conventions) -> AmrVocabulary:
    propbank, own = conventions.lexicons.get("propbank"), conventions.label_sets.get(roles.ROLE)
    return AmrVocabulary(inventory(), propbank, own)


class AmrPredictor(Predictor[Amr]):
    def labelled_phrases(self, value: Amr, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return labelled_phrases(value, sentence)


class AmrScorer(Scorer[Amr]):
    def correspondence(self, one: Amr, other: Amr) -> Mapping[str, str]:
        return correspondence(one, other)
