"""The UMR layer."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph
from parser_backend.guidance import EditIntent
from parser_backend.layers.amr import LAYER as AMR
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.scoring import AmrReferee, common_names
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
    Query,
    Reading,
    Scorer,
    Suggestion,
    Tally,
)
from parser_backend.layers.umr import checks, editing, notation
from parser_backend.layers.umr.document import UmrDocument
from parser_backend.layers.umr.predictor import UmrPredictor, predict_sentence
from parser_backend.layers.umr.value import KINDS, Link, Umr
from parser_backend.layers.umr.vocabulary import (
    ATTRIBUTES,
    CONSTANTS,
    RELATIONS,
    RENAMED_ROLES,
    ROLES,
)
from parser_backend.problem import InputError, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Measure, Overlap, Referee, Statement, contents
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class UniformMeaningRepresentation(Layer[Umr]):
    """UMR. A sentence's graph is handled as an AMR is, and `editing` lists the further edits."""

    name = "umr"
    title = "UMR"
    introduction = Introduction(
        "Uniform Meaning Representation",
        "Each sentence's meaning as a graph, and how events and entities relate across the text.",
        "umr",
    )
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {roles.ROLE: ROLES}
    anchored = False
    guides = ("amr", "ud", *AMR.guides)

    def empty(self, sentence: Sentence) -> Umr:
        return Umr()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Umr]:
        return notation.read(text)

    def write(self, value: Umr, sentence: Sentence) -> str:
        return notation.write(value)

    def check(self, value: Umr, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: Umr, sentence: Sentence) -> Graph:
        return editing.with_links(AMR.graph(value.graph, sentence), value)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        return editing.apply(text, sentence, edit)

    def carry(self, value: Umr, change: Retokenisation, text: str | None = None) -> Carried[Umr]:
        return editing.carry(value, change, text)

    def join(
        self, first: tuple[Umr, Sentence], second: tuple[Umr, Sentence], joined: Sentence
    ) -> Carried[Umr]:
        return editing.join(first, second)

    def labels(self, value: Umr) -> Mapping[str, Collection[str]]:
        return AMR.labels(value.graph)

    def claims(self, value: Umr, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return AMR.claims(value.graph, sentence)

    def compare(self, gold: Umr, predicted: Umr, sentence: Sentence) -> dict[str, Tally]:
        return AMR.compare(gold.graph, predicted.graph, sentence)

    def predict(self, scores: "Scores", sentence: Sentence, fixed: Umr | None) -> Prediction[Umr]:
        """Draft one sentence, without links to others. A begun UMR stays as it is."""
        if fixed and fixed != Umr():
            return Prediction(fixed, {})
        return predict_sentence(scores, sentence)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Umr, open_slots: Collection[str]
    ) -> Prediction[Umr]:
        raise InputError("the parser drafts a UMR, but does not complete one that was edited")

    def predictor(self) -> UmrPredictor:
        return UmrPredictor(self)

    def editor(self) -> "UmrEditor":
        return UmrEditor(self)

    def scorer(self) -> "UmrScorer":
        return UmrScorer(self)

    def referee(self) -> "UmrReferee":
        return UmrReferee(self)

    def document(self) -> UmrDocument:
        return UmrDocument()


class UmrEditor(Editor[Umr]):
    """Besides AMR's queries, it answers `attribute`, `relation` and `constant`.

    The first and the last take the attribute's role or the link's relation as their one node.
    """

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        subject = "".join(query.nodes[:1])
        own: dict[str, Mapping[str, str]] = {
            "attribute": ATTRIBUTES.get(subject, {}),
            "relation": {name: hint for kind in KINDS for name, hint in RELATIONS[kind].items()},
            "constant": {c: "" for k in KINDS if subject in RELATIONS[k] for c in CONSTANTS[k]},
        }
        if query.kind in own:
            return [Suggestion(name, hint, name) for name, hint in own[query.kind].items()]
        graph = notation.parts(text)[0]
        if query.offset > len(graph) or any(node.startswith("outer_") for node in query.nodes):
            return ()
        label_sets = {roles.ROLE: LabelSet(frozenset(ROLES)), **conventions.label_sets}
        found = AMR.editor().suggest(
            graph, sentence, query, replace(conventions, label_sets=label_sets)
        )
        return list({each.label: each for each in map(_in_umr, found)}.values())

    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        return AMR.editor().intent(edit, before, after)

    def rewrite(self, text: str, value: Umr, sentence: Sentence) -> str:
        return notation.rewrite(text, value)

    def measures(self, value: Umr, sentence: Sentence) -> Mapping[str, Json]:
        return AMR.editor().measures(value.graph, sentence)


def _in_umr(suggestion: Suggestion) -> Suggestion:
    """Put UMR's name for a role in the place of AMR's."""
    label, hint, value = suggestion
    if (base := roles.base_of(label)) in RENAMED_ROLES:
        label, value = (text.replace(base, RENAMED_ROLES[base], 1) for text in (label, value))
    return Suggestion(label, hint or ROLES.get(label, ""), value)


class UmrScorer(Scorer[Umr]):
    def correspondence(self, one: Umr, other: Umr) -> Mapping[str, str]:
        return AMR.scorer().correspondence(one.graph, other.graph)


class UmrReferee(Referee[Umr]):
    """The graphs are disputed as AMRs are, and the links one by one."""

    measures = (*AmrReferee.measures, Measure("links", "F1 on document links"))
    aspects = (*AmrReferee.aspects, "link")

    def overlaps(self, one: Umr, other: Umr, sentence: Sentence) -> Mapping[str, Overlap]:
        names = common_names([one.graph, other.graph]) if one.links and other.links else [{}, {}]
        ours, theirs = (
            Counter(x.renamed(n) for x in v.links) for v, n in zip((one, other), names, strict=True)
        )
        links = Tally((ours & theirs).total(), ours.total(), theirs.total())
        return {
            **AMR.referee().overlaps(one.graph, other.graph, sentence),
            "links": Overlap.of(links),
        }

    def statements(self, values: Sequence[Umr], sentence: Sentence) -> list[list[Statement]]:
        graphs = [value.graph for value in values]
        said = AMR.referee().statements(graphs, sentence)
        for value, names, own in zip(values, common_names(graphs), said, strict=True):
            variables = {s.content.name: s for s in own if s.aspect == "variable"}
            concepts = {name: node.concept for name, node in value.graph.instances.items()}
            for link in value.links:
                common, says = link.renamed(names), str(link.renamed(concepts))[1:-1]
                needs = [variables[names[end]] for end in link.ends if end in names]
                topic = link.kind, frozenset(common.ends)
                own.append(Statement("link", common, says, link.relation, (), [topic], needs))
        return said

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Umr:
        links: list[Link] = list(contents(statements, "link"))
        return Umr(AMR.referee().assemble(statements, sentence), tuple(links))
