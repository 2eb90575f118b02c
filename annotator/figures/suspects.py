"""The other signs of a slip: labels that meet, checks that fail, and sentences that recur."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from hashlib import blake2s

from annotator.figures.facts import LEMMA, Fact, Sighting, Specimen, category, edge_attribute
from annotator.store.tables import State
from parser_backend.layers import get_layer
from parser_backend.problem import Problem

UNFINISHED = "unfinished"
USE = "use"

_OF_EDGES = ("with the head", "with the dependent")
_LONGEST_SUBJECT = 200
_PARTICULARS = re.compile(r"`[^`]*`|\b\d+\b")


def combinations(specimen: Specimen) -> Iterator[Sighting]:
    """The attribute says how the subject, a label, meets the value, another.

    Each node or edge that has the subject is one `use` of it, and meets each value once.
    """
    below = defaultdict[str, dict[tuple[str, str], Sequence[int]]](dict)
    for edge in (each for each in specimen.graph.edges if each.kind != "secondary"):
        head, dependent = specimen.ends(edge)
        words = specimen.words_of(edge)
        if not edge.label:
            below[head.id]["above", category(dependent)] = dependent.words
        elif head.kind == "word":
            ends = zip(_OF_EDGES, (category(head), category(dependent)), strict=True)
            yield from _meetings("edge", edge.label, dict.fromkeys(ends, words))
        else:
            below[head.id][f"with the {edge_attribute(edge)}", edge.label] = words
    for node in specimen.overt_nodes:
        own, met = category(node), below[node.id]
        for key, value in specimen.labels[node.id].items():
            if key != LEMMA and value != own:
                met |= {(f"with the {key}", part): node.words for part in value.split("|")}
        if node.kind == "group":
            met["on a span of length", str(len(node.words))] = node.words
        yield from _meetings("node", own, met)


def use_of(combination: Fact) -> Fact:
    """The fact that counts the nodes or the edges which have a combination's subject."""
    return Fact(
        USE, "edge" if combination.attribute in _OF_EDGES else "node", combination.subject, ""
    )


def _meetings(
    owner: str, subject: str, met: Mapping[tuple[str, str], Sequence[int]]
) -> Iterator[Sighting]:
    if subject:
        yield Sighting(Fact(USE, owner, subject, ""))
        for (how, value), words in met.items():
            if value:
                yield Sighting(Fact("combination", how, subject, value), words)


def failed_checks(specimen: Specimen) -> Iterator[Sighting]:
    """Messages that differ only in the words and numbers that they quote are one fact."""
    for problem in _problems(specimen):
        message = _PARTICULARS.sub("…", problem.message)
        nodes = (specimen.nodes[id_] for id_ in problem.nodes if id_ in specimen.nodes)
        words = [word for node in nodes for word in node.words]
        yield Sighting(Fact("check", problem.severity, "", message), words, problem.message)


def duplicates(specimen: Specimen) -> Iterator[Sighting]:
    """The value stands for the annotation, whatever its variables are called."""
    text = " ".join(specimen.sentence.words) or specimen.sentence.text
    if len(text) > _LONGEST_SUBJECT:
        subject, attribute = f"{text[:_LONGEST_SUBJECT]}…", _digest(text)
    else:
        subject, attribute = text, ""
    value = UNFINISHED if specimen.value is None else _digest(repr(_meaning(specimen)))
    yield Sighting(Fact("duplicate", attribute, subject, value))


def _problems(specimen: Specimen) -> Iterator[Problem]:
    """Without a final annotation: those of the rival ones, and the errors of drafts."""
    layer, conventions = get_layer(specimen.survey.layer), specimen.survey.conventions
    sentence, versions = specimen.sentence, specimen.versions
    if specimen.value is not None:
        yield from layer.check(specimen.value, sentence, conventions)
    else:
        for rival in versions.contenders():
            yield from layer.review(rival.text, sentence, conventions).problems
    for draft in versions.latest().values():
        if draft.state is State.DRAFT and draft.tokenisation_id == specimen.row.tokenisation_id:
            problems = layer.review(draft.text, sentence, conventions).problems
            yield from (problem for problem in problems if problem.severity == "error")


def _meaning(specimen: Specimen) -> object:
    named = {
        id_: repr((node.kind, node.label, node.words, sorted(specimen.labels[id_].items())))
        for id_, node in specimen.nodes.items()
    }
    edges = [(named[e.head], named[e.dependent], e.kind, e.label) for e in specimen.graph.edges]
    return sorted(named.values()), sorted(edges)


def _digest(text: str) -> str:
    return blake2s(text.encode(), digest_size=8).hexdigest()
