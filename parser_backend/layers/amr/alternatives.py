"""The parser's next-best concepts, roles and heads for one node of any AMR, each as an edit."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.graph import ROOT, slot
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.concept_graph import ConceptGraph, ConceptNode
from parser_backend.layers.amr.lexical_cues import PRONOUNS
from parser_backend.layers.amr.names import NamedEntity
from parser_backend.layers.amr.prediction.candidates import candidates
from parser_backend.layers.amr.prediction.graph import Concept
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, general_role
from parser_backend.layers.amr.prediction.network import AmrNetwork, InputNode
from parser_backend.layers.amr.prediction.parser import (
    MOST_VERTICES,
    allowed_roles,
    written_vertices,
)
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Constant,
    Instance,
    Names,
    Reference,
    Site,
    name_sites,
    relations,
    variable_id,
)
from parser_backend.layers.amr.vocabulary import AmrVocabulary
from parser_backend.layers.base import Alternative, Edit
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

_MOST_OF_A_KIND = 3
_LEAST_LIKELY = 0.005
_LEAST_SHARE = 0.1
"""Of the best alternative's probability: a person who looks for one thinks the choice wrong."""
_NEVER_INVERTED = (COREFERENCE, ":op", ":snt")


def alternatives(
    scores: Scores, value: Amr, sentence: Sentence, nodes: Sequence[str], vocabulary: AmrVocabulary
) -> list[Alternative]:
    """List the alternatives to a node, or, given a head as well, to the edge between them.

    Where there is no such edge, list the roles that one could have.
    """
    syntax, anchored = scores.syntax(sentence), aligned(value, sentence)
    edge = _site_of(anchored, nodes)
    found = edge or _site_of(anchored, nodes[:1])
    if not found or not syntax.words or len(value.instances) > MOST_VERTICES:
        return []
    site, names = found
    if site.role in (":name", ":wiki") or (site.head and site.head.concept == "name"):
        return []
    network = AmrNetwork.of(scores, sentence)
    ranker = _Ranker(network, anchored, site, names, vocabulary)
    if not edge:
        return list(ranker.links(nodes[1]))
    if len(nodes) > 1:
        return [*ranker.roles(), *ranker.heads()]
    return [*ranker.concepts(), *ranker.roles(), *ranker.heads(), *ranker.merges()]


def _site_of(value: Amr, nodes: Sequence[str]) -> tuple[Site, Names] | None:
    for site, names in zip(value.sites, name_sites(value), strict=True):
        head = variable_id(site.head.variable) if site.head else ROOT
        is_declaration = not isinstance(site.target, Reference)
        if [names.node, head] == list(nodes) or ([names.node] == list(nodes) and is_declaration):
            return site, names
    return None


def _best(odds: Mapping[str, float], current: str) -> list[tuple[str, float]]:
    others = Counter({label: chance for label, chance in odds.items() if label != current})
    ranked = others.most_common(_MOST_OF_A_KIND)
    least = max(_LEAST_LIKELY, _LEAST_SHARE * ranked[0][1]) if ranked else 0
    return [(label, float(chance)) for label, chance in ranked if chance >= least]


class _Ranker:
    """Ranks the alternatives at one site. Nodes are known by their rows in the network's scores."""

    def __init__(
        self, network: AmrNetwork, value: Amr, site: Site, names: Names, vocabulary: AmrVocabulary
    ) -> None:
        self._network, self._value, self._vocabulary = network, value, vocabulary
        self._site, self._names, self._node = site, names, names.node
        self._relations = relations(value)
        written = written_vertices(value, network.syntax)
        inputs = {variable_id(variable): pair for variable, pair in written.items()}
        self._head = variable_id(site.head.variable) if site.head else ROOT
        if isinstance(site.target, Constant):
            words, text = network.syntax.words, site.target.text
            places = (n for n, word in enumerate(words) if word.number in site.target.words)
            fragment = ConceptGraph((ConceptNode(text, constant=True),))
            place = next(places, inputs[self._head][0].word)
            inputs[self._node] = InputNode(place, fragment, 0), Concept(text, constant=True)
        self._rows = {node: row for row, node in enumerate(inputs)}
        self._labels = {node: concept.label for node, (_, concept) in inputs.items()}
        self._vertices, concepts = zip(*inputs.values(), strict=True)
        self._raw, self._parents = network.relations(self._vertices)
        allowed = allowed_roles(self._vertices, concepts, network.lexicon)
        self._odds = np.where(allowed, self._raw, -np.inf)

    def concepts(self) -> Iterator[Alternative]:
        node = self._site.target
        if not isinstance(node, Instance) or not node.words:
            return
        for label, chance in _best(self._concept_odds(node), node.concept):
            edit = Edit("set", (self._node,), CONCEPT, label)
            decision, gloss = slot(self._node, CONCEPT), self._vocabulary.gloss(label)
            yield Alternative("label", label, edit, decision, self._node, chance, gloss)

    def roles(self) -> Iterator[Alternative]:
        if self._head == ROOT:
            return
        current, ends = self._site.role, (self._head, self._node)
        for role, chance in _best(self._role_odds(self._head), general_role(current)):
            edit, decision = Edit("relabel", ends, current, role), self._names.role_slot
            meaning = self._vocabulary.meaning(role, *map(self._labels.__getitem__, ends))
            yield Alternative("role", role, edit, decision, self._node, chance, meaning)

    def links(self, head: str) -> Iterator[Alternative]:
        for role, chance in _best(self._role_odds(head), "") if head in self._rows else ():
            yield self._move(head, role, chance)

    def heads(self) -> Iterator[Alternative]:
        if isinstance(self._site.target, Reference):
            return
        chances, decision = self._parents[self._rows[self._node]], self._names.head_slot
        sites = zip(self._value.sites, name_sites(self._value), strict=True)
        linked = [variable_id(s.head.variable) for s, n in sites if s.head and n.node == self._node]
        odds = {
            ROOT if head == self._node else head: chances[row]
            for head, row in self._rows.items()
            if self._labels[head] != "name" and head not in linked
        }
        if isinstance(self._site.target, Constant):
            odds.pop(ROOT, None)
        is_loose = self._head == ROOT and self._site.path != (0,)
        for head, chance in _best(odds, "" if is_loose else self._head):
            if head == ROOT:
                yield Alternative("head", "top", Edit("top", (self._node,)), decision, ROOT, chance)
            elif role_odds := self._role_odds(head):
                yield self._move(head, max(role_odds, key=role_odds.__getitem__), chance)

    def _move(self, head: str, role: str, chance: float) -> Alternative:
        edit = Edit("attach", (self._node, head), value=role)
        meaning = self._vocabulary.meaning(role, self._labels[head], self._label)
        return Alternative("head", role, edit, self._names.head_slot, head, chance, meaning)

    def merges(self) -> Iterator[Alternative]:
        """Offer a node that has the same name or pronoun, or else a pronoun's antecedent."""
        node = self._site.target
        if not isinstance(node, Instance):
            return
        entity, is_pronoun = NamedEntity.of(node), node.concept in PRONOUNS.values()
        same = (
            variable_id(other.variable)
            for other in self._value.instances.values()
            if other.variable != node.variable
            and (
                (is_pronoun and other.concept == node.concept)
                or (entity and (its := NamedEntity.of(other)) and {*entity.parts} <= {*its.parts})
            )
        )
        if other := next(chain(same, self._antecedents() if is_pronoun else ()), None):
            edit = Edit("merge", (self._node, other))
            yield Alternative("merge", "same", edit, slot(other, CONCEPT), other)

    @property
    def _label(self) -> str:
        return self._labels[self._node]

    def _antecedents(self) -> Iterator[str]:
        column = self._network.lexicon.labels.role_numbers.get(COREFERENCE)
        if column is not None and self._label in ("he", "she", "it", "they"):
            chances = np.exp(self._raw[self._rows[self._node], :, column])
            odds = {n: chances[row] for n, row in self._rows.items() if self._labels[n] != "name"}
            yield from (node for node, _ in _best(odds, self._node))

    def _concept_odds(self, node: Instance) -> Counter[str]:
        """The concepts for the node's word, or for a named entity the types for its name."""
        network, vertex = self._network, self._vertices[self._rows[self._node]]
        found = candidates(network.syntax, network.lexicon, network.first)
        rivals = [each for each in found if vertex.word in each.span.places]
        scores, shells = network.concepts(rivals)
        odds: Counter[str] = Counter()
        if NamedEntity.of(node):
            names = [number for number, each in enumerate(rivals) if each.core.kind == "name"]
            return self._type_odds(shells[max(names, key=scores.__getitem__)]) if names else odds
        for rival, chance in zip(rivals, np.exp(log_softmax(scores)).tolist(), strict=True):
            if rival.core.kind == "concept":
                odds[rival.core.text] += chance
        # The `person` of `teacher` is no rival of the concepts that the word spells.
        is_implied = node.concept not in odds and any(
            n.label in odds for n in vertex.fragment.nodes
        )
        return Counter() if is_implied else odds

    def _type_odds(self, shell_scores: Floats) -> Counter[str]:
        labels = self._network.lexicon.labels
        fitting = labels.shells_by_kind["name"]
        odds: Counter[str] = Counter()
        for number, chance in zip(fitting, np.exp(log_softmax(shell_scores[fitting])), strict=True):
            shell = labels.shells[number]
            for source, role, _ in shell.relations:
                if role == ":name":
                    odds[shell.nodes[source - 1].label] += chance
        return odds

    def _role_odds(self, head: str) -> dict[str, float]:
        """The probability of each role from a head to the node, given that there is one."""
        above, row = self._rows[head], self._rows[self._node]
        names = self._network.lexicon.labels.roles
        odds = dict(zip(names, self._odds[above, row].tolist(), strict=True))
        for role, score in zip(names, self._odds[row, above].tolist(), strict=True):
            if role not in _NEVER_INVERTED:
                odds[roles.invert(role)] = score
        fitting = [
            role
            for role, score in odds.items()
            if score > -np.inf and role != COREFERENCE and self._fits(role, head)
        ]
        chances = np.exp(log_softmax(np.array([odds[role] for role in fitting] or [0.0])))
        return dict(zip(fitting, chances.tolist(), strict=False))

    def _fits(self, role: str, head: str) -> bool:
        numbered = f"{role}1" if role in (":op", ":snt") else role
        if self._is_taken(role, head):
            return False
        return self._vocabulary.fits(numbered, self._labels[head], self._label)

    def _is_taken(self, role: str, head: str) -> bool:
        """Whether another node is this argument, and could not swap its number with this one."""
        base, is_inverted = roles.orient(role)
        owner, filler = (self._node, head) if is_inverted else (head, self._node)
        swaps = head == self._head and roles.is_core(role) and roles.is_core(self._site.role)
        held = ((variable_id(r.source), r.role, variable_id(r.target)) for r in self._relations)
        is_held = any(each[:2] == (owner, base) and each[2] != filler for each in held)
        return roles.is_core(base) and is_held and not swaps
