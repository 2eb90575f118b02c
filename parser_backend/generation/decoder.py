"""Beam search for a tree's best derivations, from the leaves up, with the language model.

A node's phrases are kept by its tag. Each rule builds outwards from the node's own words, adding
one marked argument at a time. No rule deletes a child, so all that the graph says is said.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise
from math import inf
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from parser_backend.generation.grammar import (
    ROOT_TAG,
    Grammar,
    Realisation,
    Rule,
    left_hand_side,
    sorted_children,
)
from parser_backend.generation.language_model import END, START, Ids, LanguageModel
from parser_backend.generation.rule_model import ARTICLES, ArgumentScores, RuleModel, features
from parser_backend.generation.tokens import QUOTE, tokenise
from parser_backend.generation.tree import TreeNode
from parser_backend.generation.written_rules import EMPTY, LAST, SERIES, takes_article

LANGUAGE = "language"
Features: TypeAlias = tuple[tuple[str, float], ...]
"""A dense feature's name is one word. A sparse one's has spaces."""

_NOT_SAID = -1
_LEAST_TAG_SHARE = 0.03
_NEAR_TIE = 1.0
_MOST_REORDERED = 6


class Widths(NamedTuple):
    """How much of each kind the search keeps."""

    tags: int = 4
    words: int = 2
    markings: int = 6
    phrases: int = 5
    sentences: int = 1
    """With more than one, phrases that differ only inside are kept apart, for tuning."""


class Piece(NamedTuple):
    """Words that one rule writes for one node, and the features that it scores."""

    words: Sequence[str]
    node: str
    features: Features = ()


Derivation: TypeAlias = "Piece | tuple[Derivation, Derivation]"
Phrase: TypeAlias = tuple[float, Ids, Derivation]
"""A plain tuple, since thousands are made for each sentence: score, words and derivation."""


class _Argument(NamedTuple):
    """A child's phrase with its function words."""

    score: float
    phrase: Phrase
    is_right: bool
    distance: float


class Candidate(NamedTuple):
    """A whole sentence: its words, each with its node, and the sum of each feature."""

    words: list[tuple[str, str]]
    features: dict[str, float]


@dataclass
class _Options:
    """What the rule model says of one node, for its likely tags under its head's likely tags."""

    realisations: dict[str, list[Realisation]]
    chances: list[float]
    tag_scores: list[list[float]]
    arguments: ArgumentScores | None = None


@dataclass(frozen=True)
class Decoder:
    grammar: Grammar
    rule_model: RuleModel
    language_model: LanguageModel
    weights: Mapping[str, float]
    widths: Widths = field(default_factory=Widths)

    def decode(self, root: TreeNode) -> list[Candidate]:
        """Find a tree's best sentences, the best first."""
        return _Search(self, root).candidates()


class _Search:
    def __init__(self, decoder: Decoder, root: TreeNode) -> None:
        self._root, self._grammar, self._widths = root, decoder.grammar, decoder.widths
        self._model, self._language = decoder.rule_model, decoder.language_model
        self._weights, self._language_weight = decoder.weights, decoder.weights[LANGUAGE]
        self._joining = cache(self._language.joining)
        self._words = cache(self._words_of)
        self._sides = np.array([marking.is_right for marking in self._grammar.markings])
        self._quotes = np.array([QUOTE in marking.before for marking in self._grammar.markings])
        self._options: dict[TreeNode, _Options] = {}
        self._phrases: dict[TreeNode, list[list[Phrase]]] = {}
        self._arguments: dict[tuple[TreeNode, int, int | None], list[_Argument]] = {}

    def candidates(self) -> list[Candidate]:
        nodes, described = list(self._root.preorder()), features(self._root, self._grammar)
        self._options[self._root] = _Options(
            {ROOT_TAG: self._grammar.realisations(self._root)}, [1.0], []
        )
        for head in nodes:
            for child in head.children:
                self._options[child] = self._choose_tags(child, head, described[child])
        for node in reversed(nodes):
            tags = range(len(self._options[node].realisations))
            self._phrases[node] = [self._best(self._derive(node, tag), node) for tag in tags]
        start, end = ((0.0, (mark,), Piece((), "")) for mark in (START, END))
        whole = [self._join(self._join(start, each), end) for each in self._phrases[self._root][0]]
        whole.sort(key=itemgetter(0), reverse=True)
        return [self._candidate(phrase) for phrase in whole[: self._widths.sentences]]

    def _choose_tags(self, node: TreeNode, head: TreeNode, described: Sequence[str]) -> _Options:
        by_tag: dict[str, list[Realisation]] = {}
        for each in self._grammar.realisations(node):
            by_tag.setdefault(each.tag, []).append(each)
        above, tags, vector = self._options[head], list(by_tag), self._model.encode(described)
        head_tags = list(above.realisations)
        scores = self._model.tags(vector, head_tags, tags)
        chances = (above.chances @ np.exp(scores)).tolist()
        ranked = sorted(range(len(tags)), key=lambda n: -chances[n])[: self._widths.tags]
        kept = [n for n in ranked if chances[n] >= _LEAST_TAG_SHARE * chances[ranked[0]]]
        return _Options(
            {tags[n]: by_tag[tags[n]][: self._widths.words] for n in kept},
            [chances[n] for n in kept],
            scores[:, kept].tolist(),
            self._model.arguments(vector, head_tags, [tags[n] for n in kept]),
        )

    def _derive(self, node: TreeNode, row: int) -> Iterator[Phrase]:
        """Apply each rule that gives a node the tag of this row."""
        tag, realisations = list(self._options[node].realisations.items())[row]
        heads = {each.text: self._head(node, each) for each in realisations}
        if not node.children:
            yield from heads.values()
            return
        free = [self._marked(child, node, row, None) for child in node.children]
        for order in _orders(node.children, free):
            yield from self._attach(list(heads.values()), order, node, (("synthetic", 1.0),))
        basic = self._grammar.basic.get(left_hand_side(node.label, node), ())
        abstract = self._grammar.abstract.get(left_hand_side(tag, node), ())
        for kind, rules in (("basic", basic), ("abstract", abstract)):
            for rule in rules:
                own = [head for text, head in heads.items() if rule.text in ("", text.lower())]
                if rule.tag == tag and own and (marked := self._follow(rule, node, row)):
                    yield from self._attach(
                        own, marked, node, ((kind, 1.0), (f"{kind}-share", rule.share))
                    )

    def _follow(self, rule: Rule, node: TreeNode, row: int) -> list[list[_Argument]] | None:
        children = sorted_children(node)
        order = [self._marked(children[n], node, row, marking) for n, marking in rule.arguments]
        return order if all(order) else None

    def _head(self, node: TreeNode, realisation: Realisation) -> Phrase:
        text, tag, source, given_node, given_tag = realisation
        scored = (
            (f"{source}-word" if text else "silent", 1.0),
            ("given-node", given_node),
            ("given-tag", given_tag),
            (f"word {node.label} {text}" if node.kind == "concept" else f"tag {tag}", 1.0),
        )
        # A name or a string is written exactly as the graph has it.
        words = text.split() if node.kind != "constant" or tag != "NNP" else [text]
        return self._phrase(text, Piece(words, node.id, scored))

    def _attach(
        self,
        heads: list[Phrase],
        order: Sequence[list[_Argument]],
        node: TreeNode,
        scored: Features,
    ) -> list[Phrase]:
        pairs = combinations([each[0] for each in order[:_MOST_REORDERED]], 2)
        disorder = sum(
            max(a.distance - b.distance, 0) for a, b in pairs if a.is_right == b.is_right
        )
        rule = self._phrase("", Piece((), node.id, (*scored, ("disorder", disorder))))
        beam, join = [self._join(rule, head) for head in heads], self._join
        width = max(self._widths.phrases, self._widths.sentences if node is self._root else 0)
        for arguments in order:
            grown = (
                join(phrase, each.phrase) if each.is_right else join(each.phrase, phrase)
                for rank, phrase in enumerate(beam)
                # Two poor parts seldom make a good whole.
                for each in arguments[
                    : max(width - rank, 1) if self._widths.sentences == 1 else None
                ]
            )
            beam = self._best(grown, node)
        return beam

    def _marked(
        self, node: TreeNode, head: TreeNode, row: int, marking: int | None
    ) -> list[_Argument]:
        """A child's best phrases under its head's tag, with this marking or with any."""
        if (node, row, marking) not in self._arguments:
            choices = sorted(
                self._choices(node, head, row, marking), key=itemgetter(0), reverse=True
            )
            width = self._widths.markings if marking is None else 2
            found = [
                argument
                for rank, (_, *choice) in enumerate(choices[:width])
                for argument in self._mark(node, row, rank, *choice)
            ]
            found.sort(key=itemgetter(0), reverse=True)
            # The language model has yet to see the first words in their context.
            kept = max(self._widths.markings, self._widths.sentences if head is self._root else 0)
            self._arguments[node, row, marking] = found[:kept]
        return self._arguments[node, row, marking]

    def _choices(
        self, node: TreeNode, head: TreeNode, row: int, marking: int | None
    ) -> Iterator[tuple[float, int, int, int]]:
        """Yield an estimate for each tag, marking and article."""
        options, weights = self._options[node], self._weights
        assert options.arguments
        scores, articles = options.arguments.markings[row], options.arguments.articles[row].tolist()
        side = _side(node, head, list(self._options[head].realisations)[row])
        if side is not None:
            # Nothing in a graph says that its whole sentence is a quotation.
            is_barred = (self._sides != side) | (self._quotes & (head is self._root))
            scores = np.where(is_barred, -np.inf, scores)
        if marking is None:
            count = min(self._widths.markings, len(self._sides) - 1)
            likely = (-scores).argpartition(count)[:, :count].tolist()
        article_count = len(ARTICLES) if takes_article(node) else 1
        for column, phrases in enumerate(self._phrases[node]):
            base = phrases[0][0] + weights["tag"] * options.tag_scores[row][column]
            if not phrases[0][1]:
                if marking in (None, _NOT_SAID):
                    yield base, column, _NOT_SAID, 0
                continue
            for number in likely[column] if marking is None else [marking]:
                if number != _NOT_SAID and (chance := scores.item(column, number)) > -inf:
                    marked = base + weights["marking"] * chance
                    for article, score in enumerate(articles[column][:article_count]):
                        yield marked + weights["article"] * score, column, number, article

    def _mark(
        self, node: TreeNode, row: int, rank: int, column: int, marking: int, article: int
    ) -> Iterator[_Argument]:
        options, phrases = self._options[node], self._phrases[node][column]
        assert options.arguments
        tag, (markings, articles, distances) = list(options.realisations)[column], options.arguments
        scored: Features = (
            ("tag", options.tag_scores[row][column]),
            (f"tag {node.role} {tag}", 1.0),
        )
        is_right, before, after = True, "", ""
        if marking != _NOT_SAID:
            is_right, before, after = self._grammar.markings[marking]
            scored += (
                ("marking", markings.item(row, column, marking)),
                ("article", articles.item(row, column, article)),
                ("articles", float(article > 0)),
                ("function-words", float(len(f"{before} {after}".split()))),
                (f"marking {node.role} {is_right} {before}_{after}", 1.0),
                (f"article {tag} {ARTICLES[article]}", 1.0),
            )
        opening = f"{before} {ARTICLES[article]}"
        left = self._phrase(opening, Piece(opening.split(), node.id, scored))
        right = self._phrase(after, Piece(after.split(), node.id)) if after else None
        distance = distances.item(row, column, int(is_right))
        for phrase in phrases[: max(len(phrases) - rank, 1)]:
            whole = self._join(left, phrase)
            whole = self._join(whole, right) if right else whole
            yield _Argument(whole[0], whole, is_right, distance)

    def _words_of(self, text: str) -> tuple[Ids, float]:
        ids = self._language.ids(tokenise(text))
        score = self._language_weight * self._language.score(ids)
        return ids, score + self._weights["words"] * len(ids)

    def _phrase(self, text: str, piece: Piece) -> Phrase:
        (ids, score), weight = self._words(text), self._weights.get
        for name, value in piece.features:
            score += weight(name, 0.0) * value
        return score, ids, piece

    def _join(self, left: Phrase, right: Phrase) -> Phrase:
        score, first, second = left[0] + right[0], left[1], right[1]
        if first and second:
            score += self._language_weight * self._joining(first[-2:], second[:2])
        return score, first + second, (left[2], right[2])

    def _best(self, phrases: Iterable[Phrase], node: TreeNode) -> list[Phrase]:
        """Keep the best phrases. Of those that begin and end alike, only one can win."""
        recombines, best = self._widths.sentences == 1, dict[Ids, Phrase]()
        is_top = node is self._root or node.role == ":top"
        width = max(self._widths.phrases, self._widths.sentences if is_top else 0)
        for phrase in sorted(phrases, key=itemgetter(0), reverse=True):
            ids = phrase[1]
            best.setdefault(ids[:2] + ids[-2:] if recombines else ids, phrase)
            if len(best) == width:
                break
        return list(best.values())

    def _candidate(self, phrase: Phrase) -> Candidate:
        score, ids, derivation = phrase
        words, totals, waiting = [], {"words": len(ids) - 2.0}, [derivation]
        while waiting:
            if isinstance(part := waiting.pop(), Piece):
                words += [(word, part.node) for word in part.words]
                for name, value in part.features:
                    totals[name] = totals.get(name, 0.0) + value
            else:
                waiting += reversed(part)
        rest = sum(self._weights.get(name, 0.0) * value for name, value in totals.items())
        return Candidate(words, totals | {LANGUAGE: (score - rest) / self._language_weight})


def _side(node: TreeNode, head: TreeNode, head_tag: str) -> bool | None:
    """Whether a child must be on the right, or on the left. None leaves it to the model."""
    if head_tag in (ROOT_TAG, EMPTY):
        return True
    if node.role in SERIES:
        return node.role == LAST or head.label not in ("and", "or", "slash", "amr-choice")
    return None


def _orders(
    children: Sequence[TreeNode], arguments: Sequence[list[_Argument]]
) -> Iterator[list[list[_Argument]]]:
    """Order the arguments from the head outwards, and again with the nearest tie swapped."""
    distances = [each[0].distance for each in arguments]
    members = [n for n, child in enumerate(children) if child.role in SERIES]
    for is_right in (False, True):
        # The members of a series keep their order, whatever the model thinks.
        places = [n for n in members if arguments[n][0].is_right == is_right][
            :: 1 if is_right else -1
        ]
        for step, place in enumerate(places):
            distances[place] = distances[places[0]] + step * 1e-6
    order = sorted(range(len(children)), key=lambda n: (arguments[n][0].is_right, distances[n]))
    yield [arguments[n] for n in order]
    ties = [
        (distances[far] - distances[near], place)
        for place, (near, far) in enumerate(pairwise(order))
        if arguments[near][0].is_right == arguments[far][0].is_right
        and near not in members
        and far not in members
    ]
    gap, place = min(ties, default=(_NEAR_TIE, 0))
    if gap < _NEAR_TIE:
        order[place : place + 2] = order[place + 1], order[place]
        yield [arguments[n] for n in order]
