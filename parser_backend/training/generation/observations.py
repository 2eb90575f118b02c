"""Reading off an aligned sentence how each node of its tree was said."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from parser_backend.generation.grammar import ROOT_TAG, Marking
from parser_backend.generation.rule_model import ARTICLES
from parser_backend.generation.tokens import QUOTE, normalised, tokenise
from parser_backend.generation.tree import TreeNode
from parser_backend.generation.written_rules import (
    EMPTY,
    MULTI_SENTENCE,
    PRONOUN_FORMS,
    SERIES,
    may_be_silent,
    spellings,
)
from parser_backend.layers.amr.aligner import Aligner
from parser_backend.layers.amr.concept_graph import ConceptGraph, node_numbers
from parser_backend.layers.amr.lexical_cues import PRONOUNS, bundled_associations
from parser_backend.layers.amr.value import Amr, is_roleset
from parser_backend.model.semantic.words import ContentWord

_PREPOSITIONS = """of in on at to for from by with as into about than over through during under
among across around within if although though while when where since upon between against per
like"""
_OTHERS = """the a that which who whose whom it there be is are was were been being am do does did
have has had will would 's ' , . ; : - -- ! ? out up order old"""
PREPOSITIONS = frozenset(_PREPOSITIONS.split())
MARKERS = PREPOSITIONS | frozenset(_OTHERS.split())
"""All that may stand in a sentence without a node. No negation, modal or number is among them."""

_PASSED_OVER = (QUOTE, "(", ")", "and", "but", "`")
_NOMINAL = ("NN", "NNS", "NNP", "date", "$")
_UNMARKED = ":ARG0 :ARG1 :mod :domain :poss :quant :value :of :subject :title :degree :ARG1-of :ord"
_UNMARKED_ON_THE_LEFT = (*_UNMARKED.split(), *SERIES)
_FARTHEST_PRONOUN = 4


@dataclass
class Observation:
    """How a node was said. `tag` and `marking` are None where the alignment does not tell."""

    tag: str | None = None
    text: str = ""
    article: int = 0
    marking: Marking | None = None
    place: int | None = None


def aligned_to(value: Amr, tokens: Sequence[str]) -> Amr:
    """Align only the nodes for which there is evidence."""
    words = [ContentWord(number, form, False) for number, form in enumerate(tokens)]
    aligner = Aligner(ConceptGraph.of(value), words, bundled_associations())
    spans = {node: span for span, nodes in aligner.align(guess=False) for node in nodes}
    numbers = node_numbers(value)
    found = {path: tuple(spans[node].places) for path, node in numbers.items() if node in spans}
    return value.realigned(lambda site: found.get(site.path, ()))


def observe(
    root: TreeNode, tokens: Sequence[str], tags: Sequence[str]
) -> dict[TreeNode, Observation]:
    return _Observer(root, [normalised(token) for token in tokens], tags).observations


class _Observer:
    def __init__(self, root: TreeNode, tokens: Sequence[str], tags: Sequence[str]) -> None:
        self._root, self._tokens, self._tags = root, tokens, tags
        self._nodes = list(root.preorder())
        self._heads = {child: node for node in self._nodes for child in node.children}
        self.observations = {node: Observation() for node in self._nodes}
        self.observations[root].tag = ROOT_TAG
        self._owners: dict[int, TreeNode] = {}
        self._own_words()
        self._own_pronouns()
        self._spans = self._find_spans()
        self._gaps = dict(self._find_gaps())
        self._mark_arguments()

    def _own_words(self) -> None:
        sharing = defaultdict(list)
        for node in self._nodes[1:]:
            is_mention = node.referent or node.label in PRONOUN_FORMS
            said = [self._tokens[word] for word in node.words]
            is_faint = not any(map(str.isalnum, "".join(said))) and said not in (
                ["%"],
                ["$"],
                ["£"],
            )
            is_faint |= node.label == MULTI_SENTENCE or (node.label, said) == ("person", ["who"])
            if not is_mention and not is_faint:
                sharing[node.words].append(node)
            elif may_be_silent(node):
                self.observations[node].tag = EMPTY
        for words, nodes in sharing.items():
            speakers = [node for node in nodes if node.kind != "concept"] or nodes
            self._owners |= dict.fromkeys(words, speakers[0])
            for node in nodes:
                if node is speakers[0]:
                    self._say(node, words, is_sure=len(speakers) == 1)
                elif may_be_silent(node) and speakers != nodes:
                    self.observations[node].tag = EMPTY

    def _say(self, node: TreeNode, words: Sequence[int], is_sure: bool) -> None:
        seen = self.observations[node]
        seen.place, seen.text = words[0], " ".join(self._tokens[word] for word in words)
        if not is_sure:
            return
        if written := spellings(node):
            known = {" ".join(map(normalised, tokenise(text))): tag for text, tag in written}
            seen.tag = known.get(seen.text, None if node.label == "-" else written[0][1])
            return
        tag = self._tags[words[0]]
        tag = tag if tag[0] == "V" or self._tags[words[-1]][0] != "N" else self._tags[words[-1]]
        if tag[0] == "V" and not is_roleset(node.label.split()[0]):
            tag = {"VBZ": "NNS", "VBN": "JJ", "VBD": "JJ"}.get(tag, "NN")
        seen.tag = {"NNP": "NN", "NNPS": "NNS"}.get(tag, tag)

    def _own_pronouns(self) -> None:
        """Give each pronoun to the mention whose head is nearest. The aligner leaves these out."""
        pairs = []
        for node in self._nodes[1:]:
            is_pronoun, near = (
                node.label in PRONOUN_FORMS,
                self.observations[self._heads[node]].place,
            )
            for place, token in enumerate(self._tokens) if node.referent or is_pronoun else ():
                fitting = (node.label,) if is_pronoun else ("he", "she", "it", "they")
                if place not in self._owners and PRONOUNS.get(token) in fitting:
                    is_possessive = self._tags[place] == "PRP$"
                    gap = (
                        _FARTHEST_PRONOUN
                        if near is None
                        else abs(near - place) + (place > near) / 2
                    )
                    gap += 2 * (is_possessive != (node.role in (":poss", ":part-of", ":of")))
                    if gap <= _FARTHEST_PRONOUN or not node.referent:
                        pairs.append((gap + (not is_pronoun), place, node))
        for _, place, node in sorted(pairs, key=lambda pair: pair[:2]):
            if place not in self._owners and (seen := self.observations[node]).place is None:
                self._owners[place] = node
                seen.place, seen.text, seen.tag = place, self._tokens[place], self._case(place)

    def _case(self, place: int) -> str | None:
        token = self._tokens[place]
        subject, object_, possessive = PRONOUN_FORMS[PRONOUNS[token]]
        if token == possessive and (token != object_ or self._tags[place] == "PRP$"):
            return "possessive"
        is_governed = place > 0 and self._tags[place - 1][0] in "VIT"
        precedes_verb = "".join(self._tags[place + 1 : place + 2]) in ("VBD", "VBZ", "VBP", "MD")
        if token == subject and (token != object_ or precedes_verb or not is_governed):
            return "subject"
        return "object" if token == object_ else None

    def _find_spans(self) -> dict[TreeNode, range]:
        """Find the stretch around each node in which all aligned words are its descendants'."""
        spans: dict[TreeNode, range] = {}
        below: dict[TreeNode, set[TreeNode]] = {}
        owned = sorted(self._owners)
        ranks = {place: rank for rank, place in enumerate(owned)}
        for node in reversed(self._nodes):
            below[node] = {node}.union(*(below[child] for child in node.children))
            inner = [spans[child] for child in node.children if child in spans]
            place = self.observations[node].place
            if place is None and not inner:
                continue
            first = last = ranks[max(inner, key=len).start if place is None else place]
            while first > 0 and self._owners[owned[first - 1]] in below[node]:
                first -= 1
            while last + 1 < len(owned) and self._owners[owned[last + 1]] in below[node]:
                last += 1
            spans[node] = range(owned[first], owned[last] + 1)
        return spans

    def _find_gaps(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each aligned word's place, and the end's, with the unaligned words before it."""
        start = 0
        for place in [*sorted(self._owners), len(self._tokens)]:
            yield place, [word for word in self._tokens[start:place] if word not in _PASSED_OVER]
            start = place + 1

    def _after(self, node: TreeNode) -> list[str]:
        return self._gaps[min(place for place in self._gaps if place >= self._spans[node].stop)]

    def _is_left(self, node: TreeNode) -> bool:
        place = self.observations[self._heads[node]].place
        return place is not None and self._spans[node].start < place

    def _mark_arguments(self) -> None:
        chains = defaultdict(list)
        for node in self._nodes[1:]:
            if node in self._spans:
                chains[self._spans[node].start].append(node)
        for start, chain in chains.items():
            self._take_article(self._gaps[start], chain)
        fronted = dict(
            filter(None, (self._take_preposition(self._gaps[s], c) for s, c in chains.items()))
        )
        quoted = set(self._quoted(chains))
        for node in (node for chain in chains.values() for node in chain):
            span, outer = self._spans[node], self._spans[head := self._heads[node]]
            if span.start not in outer:
                continue
            if is_left := self._is_left(node):
                before, after = fronted.get(node, []), self._after(node)
            elif head is self._root:
                before, after = (
                    self._gaps[span.start],
                    [w for w in self._after(node)[-1:] if w in ".?!"],
                )
            else:
                before, after = self._gaps[span.start] if outer.start < span.start else [], []
            if MARKERS.issuperset([*before, *after]):
                if node in quoted:
                    commas = int(after[:1] == [","] or head is self._root)
                    before, after = [*before, QUOTE], [*after[:commas], QUOTE, *after[commas:]]
                self.observations[node].marking = Marking(
                    not is_left, " ".join(before), " ".join(after)
                )

    def _take_article(self, gap: list[str], chain: Sequence[TreeNode]) -> None:
        """Of the phrases that start together, the article goes to the widest that is a noun's."""
        if not gap or gap[-1] not in ARTICLES:
            return
        owner = chain[-1]
        for node, inner in reversed(list(pairwise(chain))):
            if self.observations[node].tag in _NOMINAL and self._after(inner) in ([], ["-"]):
                owner = node
        self.observations[owner].article = ARTICLES.index(gap.pop())

    def _take_preposition(
        self, gap: list[str], chain: Sequence[TreeNode]
    ) -> tuple[TreeNode, list[str]] | None:
        """In `In May , prices fell`, the preposition marks the adjunct and not the clause."""
        for node in chain if gap and gap[-1] in PREPOSITIONS else ():
            is_clause = self.observations[self._heads[node]].tag not in _NOMINAL
            is_adjunct = node.role not in _UNMARKED_ON_THE_LEFT
            if self._is_left(node) and is_adjunct and (is_clause or self._after(node)):
                return (node, [gap.pop()]) if gap[-1] != "to" or self._after(node) else None
        return None

    def _quoted(self, chains: dict[int, list[TreeNode]]) -> Iterator[TreeNode]:
        marks = [place for place, token in enumerate(self._tokens) if token == QUOTE]
        for opening, closing in zip(marks[::2], [*marks[1::2], len(self._tokens)], strict=False):
            if inside := [place for place in self._owners if opening < place < closing]:
                span = range(min(inside), max(inside) + 1)
                yield from [n for n in chains.get(span.start, ()) if self._spans[n] == span][:1]
