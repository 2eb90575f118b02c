"""Where an AMR disagrees with its sentence's UD, frames and entities, and the edits that settle it.

Layers are compared through the words that the AMR's nodes are aligned to. AMR abstracts from
syntax, so only plain contradictions are reported.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from parser_backend.graph import word_id
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.aligner import align
from parser_backend.layers.amr.lexical_cues import PRONOUNS
from parser_backend.layers.amr.names import CLASS_OF_TYPE, TYPE_OF_CLASS, NamedEntity
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Constant,
    Instance,
    is_roleset,
    lemma_of,
    relation_at,
    variable_id,
)
from parser_backend.layers.base import Edit, Hint
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.spans.value import Group, Groups
from parser_backend.layers.ud.value import UdAnalysis
from parser_backend.sentence import Sentence

_NEGATIONS = ("not", "n't", "n’t", "never", "cannot")
_FUNCTIONS = {"nsubj": "subject", "nsubj:pass": "passive subject", "obj": "object"}
_CONNECTIVES = ("and", "or", "slash", "include-91", "have-degree-91", "have-quant-91")
_REACH = 2


def hints(value: Amr, sentence: Sentence, others: Mapping[str, Any]) -> list[Hint]:
    """Compare an AMR with those of the layers `ud`, `frames` and `entities` that are given."""
    if not value.trees:
        return []
    graph = _Anchored(align(value, sentence), sentence)
    comparisons: dict[str, Callable[[_Anchored, Any], Iterator[Hint]]] = {
        "entities": _against_entities,
        "frames": _against_frames,
        "ud": _against_ud,
    }
    found: dict[tuple[frozenset[str], str], Hint] = {}
    for name, compare in comparisons.items():
        for hint in compare(graph, others[name]) if name in others else ():
            # Where two layers say the same, one hint is enough.
            about = "" if len(hint.nodes) > 1 else hint.action
            found.setdefault((frozenset(hint.nodes), about), hint)
    return list(found.values())


class _Anchored:
    """An aligned AMR, indexed by words and by variables."""

    def __init__(self, value: Amr, sentence: Sentence) -> None:
        self.value, self.sentence = value, sentence
        self._by_word: dict[int, list[Instance]] = defaultdict(list)
        self._neighbours: dict[str, set[str]] = defaultdict(set)
        self.negated: dict[str, tuple[int, ...]] = {}
        for site in value.sites:
            if isinstance(site.target, Constant):
                if site.head and (site.role, site.target.text) == (":polarity", "-"):
                    self.negated[site.head.variable] = site.target.words
                continue
            node = value.instances[site.target.variable]
            for word in site.target.words if node.concept != "name" else ():
                self._by_word[word].append(node)
            if site.head:
                self._neighbours[node.variable].add(site.head.variable)
                self._neighbours[site.head.variable].add(node.variable)

    def on(self, words: Iterable[int]) -> list[Instance]:
        """The concepts of these words, in the order of the text."""
        held = {node.variable for word in words for node in self._by_word.get(word, ())}
        return [node for variable, node in self.value.instances.items() if variable in held]

    def predicate(self, words: Iterable[int]) -> Instance | None:
        rolesets = (node for node in self.on(words) if is_roleset(node.concept))
        return next((node for node in rolesets if not node.concept.endswith("-91")), None)

    def near(self, nodes: Collection[Instance]) -> set[str]:
        """The variables within two edges. Passing through a conjunction counts for nothing."""
        reached = {node.variable for node in nodes}
        for _ in range(_REACH):
            reached |= {other for each in reached for other in self._neighbours[each]}
            joining = [v for v in reached if self.value.instances[v].concept in _CONNECTIVES]
            reached |= {other for each in joining for other in self._neighbours[each]}
        return reached

    def arguments(self, predicate: Instance) -> dict[str, tuple[str, Edit]]:
        """By variable: its role under a predicate, and an edit of that role that lacks a value."""
        found = {}
        for site in self.value.sites:
            relation = relation_at(site)
            if site.head and relation and relation.source == predicate.variable:
                below = relation.source if roles.orient(site.role)[1] else relation.target
                ends = variable_id(site.head.variable), variable_id(below)
                found[relation.target] = relation.role, Edit("relabel", ends, site.role)
        return found

    def quoted(self, words: Iterable[int]) -> str:
        forms = [self.sentence.words[word] for word in words]
        return f"“{' '.join(forms if len(forms) <= 5 else [*forms[:2], '…', *forms[-2:]])}”"


def _ids(*nodes: Instance) -> tuple[str, ...]:
    return tuple(variable_id(node.variable) for node in nodes)


def _relabelled(edit: Edit, role: str) -> Edit:
    return edit._replace(value=roles.invert(role) if roles.orient(edit.key)[1] else role)


def _unlinked(
    graph: _Anchored, layer: str, says: str, predicate: Instance, argument: Instance, role: str
) -> Hint:
    """Report an argument that is far from its predicate, with a link by `role` if that is free."""
    message, nodes = f"{says}, but the graph does not link them", _ids(argument, predicate)
    if not role or any(role == held for held, _ in graph.arguments(predicate).values()):
        return Hint(layer, message, nodes)
    return Hint(layer, message, nodes, f"Add {role}", Edit("share", nodes, value=role))


def _against_ud(graph: _Anchored, analysis: UdAnalysis) -> Iterator[Hint]:
    for word, row in enumerate(analysis.words):
        if not row.head or row.head > len(analysis.words):
            continue
        form = graph.sentence.words[word].lower()
        if form in _NEGATIONS or (form == "no" and row.deprel == "det"):
            yield from _negation(graph, word, row.head - 1)
        # A relative pronoun has no concept, and any other is often merged with its antecedent.
        elif row.deprel in _FUNCTIONS and row.upos != "PRON" and form not in PRONOUNS:
            yield from _argument(graph, analysis, word, row.head - 1)


def _negation(graph: _Anchored, word: int, head: int) -> Iterator[Hint]:
    nodes, forms = graph.on([head]), graph.sentence.words
    is_idiom = forms[word + 1 : word + 2] in (("only",), ("just",))
    is_said = any(word in words for words in graph.negated.values()) or graph.on([word])
    if nodes and not is_idiom and not is_said and not graph.negated.keys() & graph.near(nodes):
        node = graph.predicate([head]) or nodes[0]
        says = f"{graph.quoted([word])} negates {graph.quoted([head])}"
        message = f"{says}, but `{node.concept}` has no `:polarity -`"
        yield Hint("ud", message, _ids(node), "Negate", Edit("negate", _ids(node)))


def _argument(graph: _Anchored, analysis: UdAnalysis, word: int, head: int) -> Iterator[Hint]:
    predicate, fillers = graph.predicate([head]), graph.on([word])
    if not predicate or not fillers or analysis.words[head].upos != "VERB":
        return
    relation, arguments = analysis.words[word].deprel, graph.arguments(predicate)
    says = f"{graph.quoted([word])} is the {_FUNCTIONS[relation]} of {graph.quoted([head])}"
    if graph.near([predicate]).isdisjoint(node.variable for node in fillers):
        role = ":ARG0" if relation == "nsubj" else ":ARG1"
        yield _unlinked(graph, "ud", says, predicate, fillers[0], role)
    for filler in fillers:
        role, edit = arguments.get(filler.variable, ("", None))
        if edit and role == ":ARG0" and relation != "nsubj":
            message, nodes = f"{says}, but its `:ARG0` in the graph", _ids(filler, predicate)
            yield Hint("ud", message, nodes, "Make it :ARG1", _relabelled(edit, ":ARG1"))


def _against_frames(graph: _Anchored, frames: Frames) -> Iterator[Hint]:
    for instance in frames.instances:
        if not (predicate := graph.predicate(instance.words)):
            continue
        roleset = re.sub(r"[._]", "-", instance.frame)
        is_same = roleset == predicate.concept
        if is_roleset(roleset) and not is_same and lemma_of(roleset) == lemma_of(predicate.concept):
            says = f"{graph.quoted(instance.words)} is `{instance.frame}`"
            edit = Edit("set", _ids(predicate), CONCEPT, roleset)
            message = f"{says}, but `{predicate.concept}` in the graph"
            yield Hint("frames", message, _ids(predicate), f"Make it {roleset}", edit)
        for element in instance.elements:
            yield from _element(graph, instance, element, predicate, is_same)


def _element(
    graph: _Anchored, instance: FrameInstance, element: Element, predicate: Instance, is_same: bool
) -> Iterator[Hint]:
    """Compare one argument. Only under the same roleset do the two layers number them alike."""
    is_numbered = roles.is_core(f":{element.role}")
    fillers = [node for node in graph.on(element.words) if node.variable != predicate.variable]
    if not fillers or (instance.inventory == "propbank" and not is_numbered):
        return
    says = f"{graph.quoted(element.words)} is the {element.role} of {graph.quoted(instance.words)}"
    wanted, arguments = f":{element.role}" if is_same else "", graph.arguments(predicate)
    linked = [(node, *arguments[node.variable]) for node in fillers if node.variable in arguments]
    if graph.near([predicate]).isdisjoint(node.variable for node in fillers):
        yield _unlinked(graph, "frames", says, predicate, fillers[0], wanted)
    elif wanted and linked and all(roles.is_core(role) and role != wanted for _, role, _ in linked):
        filler, role, edit = linked[0]
        message, nodes = f"{says}, but its `{role}` in the graph", _ids(filler, predicate)
        yield Hint("frames", message, nodes, f"Make it {wanted}", _relabelled(edit, wanted))


def _against_entities(graph: _Anchored, groups: Groups) -> Iterator[Hint]:
    for group in groups:
        named = [(n, entity) for n in graph.on(group.words) if (entity := NamedEntity.of(n))]
        if group.label in TYPE_OF_CLASS and group.words:
            yield from _entity(graph, group, named)


def _entity(
    graph: _Anchored, group: Group, named: list[tuple[Instance, NamedEntity]]
) -> Iterator[Hint]:
    kind, words = TYPE_OF_CLASS[group.label], tuple(map(word_id, group.words))
    forms = [graph.sentence.words[word] for word in group.words]
    spelled = NamedEntity.spelled(forms)
    says = f"{graph.quoted(group.words)} is {'an' if kind[0] == 'o' else 'a'} {kind}"
    if not named:
        # A second mention is merged with the first, whose words are elsewhere.
        others = filter(None, map(NamedEntity.of, graph.value.instances.values()))
        if not any({*spelled.parts} <= {*other.parts} for other in others):
            edit = Edit(
                "replace", words, value=spelled._replace(type=spelled.type or kind).fragment()
            )
            yield Hint("entities", f"{says}, but no name in the graph", words, "Name it", edit)
        return
    node, entity = named[0]
    said = CLASS_OF_TYPE.get(entity.type)
    is_metonymy = said == "LOC" and group.label == "ORG" and entity.type in ("country", "city")
    if said and said != group.label and not is_metonymy:
        edit = Edit("set", _ids(node), CONCEPT, kind)
        message = f"{says}, but `{entity.type}` in the graph"
        yield Hint("entities", message, _ids(node), f"Make it {kind}", edit)
    elif len(named) > 1:
        edit = Edit("replace", words, value=spelled._replace(type=entity.type).fragment())
        message = f"{graph.quoted(group.words)} is one name, but {len(named)} in the graph"
        yield Hint("entities", message, words, "Join them", edit)
