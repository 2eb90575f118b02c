"""Predicting UMR: each sentence's graph from its AMR, and then links from coreference chains."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from parser_backend.document_prediction import DocumentPredictor, ReadSentence
from parser_backend.layers.amr import LAYER as AMR
from parser_backend.layers.amr.value import Instance, is_roleset
from parser_backend.layers.base import Prediction
from parser_backend.layers.coref.value import Mention, head_of, parents_in
from parser_backend.layers.ud.value import UdAnalysis
from parser_backend.layers.umr.conversion import to_umr
from parser_backend.layers.umr.value import Link, Umr, document_names
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

_COREF = "coref"


def predict_sentence(scores: "Scores", sentence: Sentence) -> Prediction[Umr]:
    """Convert the sentence's finished AMR, or else the parser's."""
    finished = scores.guidance.finished
    amr = (
        Prediction(finished["amr"], {})
        if "amr" in finished
        else AMR.predict(scores, sentence, None)
    )
    value = to_umr(amr.value, sentence, _tree(scores, sentence).words)
    before, after = (AMR.graph(g, sentence).decisions() for g in (amr.value, value.graph))
    return Prediction(
        value, {s: g for s, g in amr.guesses.items() if before.get(s) == after.get(s)}
    )


def _tree(scores: "Scores", sentence: Sentence) -> UdAnalysis:
    from parser_backend.layers.ud.prediction import predict_basic

    return scores.guidance.finished.get("ud") or predict_basic(scores, sentence, None).value


class _Findings(NamedTuple):
    prediction: Prediction[Umr]
    parents: Mapping[int, int]


class _Node(NamedTuple):
    """A node for some entity, in the sentence of this index."""

    sentence: int
    variable: str
    document_name: str
    is_event: bool


class UmrPredictor(DocumentPredictor[Umr]):
    builds_on = (_COREF,)

    def read(self, scores: "Scores", sentence: Sentence, settled: Umr | None) -> _Findings:
        own = predict_sentence(scores, sentence) if settled is None else Prediction(settled, {})
        return _Findings(own, parents_in([row.head for row in _tree(scores, sentence).words]))

    def link(self, document: Sequence[ReadSentence[Umr]]) -> list[Prediction[Umr]]:
        """Link each node that stands for a mention to the last one that stood for its entity."""
        latest: dict[str, _Node] = {}
        predictions = []
        for index, each in enumerate(document):
            prediction, parents = each.findings
            value, links, taken = prediction.value, [], set()
            names = document_names(value, each.sentence)
            for mention in each.others.get(_COREF, ()):
                node = next(_nodes_for(mention, value, parents), None)
                if node is None or node.variable in taken:
                    continue
                taken.add(node.variable)
                is_event = mention.type == "event" and is_roleset(node.concept)
                new = _Node(index, node.variable, names[node.variable], is_event)
                if old := latest.get(mention.entity):
                    source = old.variable if old.sentence == index else old.document_name
                    relation = ":same-event" if old.is_event and is_event else ":same-entity"
                    # A repeated sentence gives its nodes the names that they had before.
                    if source != new.document_name:
                        links.append(Link(_COREF, source, relation, new.variable))
                latest[mention.entity] = new
            linked = replace(value, links=(*value.links, *links))
            predictions.append(replace(prediction, value=linked))
        return predictions

    def relinked(self, predicted: Umr, earlier: Umr) -> Umr:
        """A node takes over the links of the earlier one with its concept and its words."""
        new = {(n.concept, n.words): name for name, n in predicted.graph.instances.items()}
        names = {name: new.get((n.concept, n.words)) for name, n in earlier.graph.instances.items()}
        kept = (
            x for x in earlier.links if x.kind == _COREF and all(names.get(e, e) for e in x.ends)
        )
        found = {old: name for old, name in names.items() if name}
        return replace(predicted, links=(*predicted.links, *(x.renamed(found) for x in kept)))


def _nodes_for(mention: Mention, value: Umr, parents: Mapping[int, int]) -> Iterator[Instance]:
    """The nodes on a mention's head, the likeliest first: "teacher" is a person, not a teaching."""
    head = head_of(mention, parents).number - 1
    nodes = value.graph.instances.values()
    yield from (
        n for n in nodes if n.concept in ("and", "or") and _joins(n, mention, head, parents)
    )
    found = (node for node in nodes if node.concept != "name" and head in _words_of(node))
    yield from sorted(found, key=lambda node: is_roleset(node.concept))


def _words_of(node: Instance) -> set[int]:
    """A named thing's are those of its name too."""
    names = (
        b.target for b in node.branches if b.role == ":name" and isinstance(b.target, Instance)
    )
    strings = (
        each.words + tuple(w for b in each.branches for w in b.target.words) for each in names
    )
    return set(node.words).union(*strings)


def _joins(node: Instance, mention: Mention, head: int, parents: Mapping[int, int]) -> bool:
    """Whether a conjunction within the mention joins its head to another word."""
    return any(w in mention.words and parents.get(parents.get(w, w)) == head for w in node.words)
