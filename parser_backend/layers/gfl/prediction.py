"""A FUDG analysis from the model's scores, within what a person's fragments allow."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import cast

import numpy as np

from parser_backend import graph
from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.trees import (
    NoTreeError,
    arc_marginals,
    best_tree,
    crossing_cost,
    is_projective,
    tree_score,
)
from parser_backend.graph import slot, word_id
from parser_backend.guidance import Guidance
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.gfl.completion import KEPT, LEFT_OUT, SELECTED
from parser_backend.layers.gfl.constraints import Budget, Parents, TooComplexError, choices
from parser_backend.layers.gfl.drafting import drafted_arcs, drafted_labels
from parser_backend.layers.gfl.from_ud import to_fudg, words_of
from parser_backend.layers.gfl.graph import to_graph
from parser_backend.layers.gfl.tree import Attachment, Label, Tree, from_tree, normalise
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    depth,
    word,
)
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.model.arcs import rejected_arcs
from parser_backend.model.guesses import DeferredGuesses, guess, plausible
from parser_backend.model.network import OPEN, LabelScores, Scores
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


class Completion:
    """Merges a person's fragments with the predicted tree.

    `parents` settles each fudge expression of `fixed`, which is replaced by its top.

    The person's coordinations and anaphora stay as they are, which a plain tree could not ensure.
    """

    def __init__(self, fixed: GflAnalysis, parents: Mapping[Lexical, Lexical]) -> None:
        self._parents = parents
        links = (frozenset(map(self._settled, link)) for link in fixed.links)
        self._said = GflAnalysis.of(
            map(self._settled, fixed.nodes),
            (GflArc(*map(self._settled, arc)) for arc in fixed.arcs),
            (link for link in links if len(link) > 1),
        )
        wholes = sorted((n for n in self._said.nodes if isinstance(n, Coordination)), key=depth)
        self._outermost = {_top(whole): whole for whole in wholes}
        self.attached = {_top(arc.dependent) for arc in self._said.arcs}
        """The nodes whose parent the person has named."""
        self.attached |= {_top(part) for whole in wholes for part in whole.parts - {whole.head}}

    def analysis(self, tree: Tree) -> GflAnalysis:
        """Return the person's analysis, with the arcs of `tree` for the nodes left unattached."""
        predicted = from_tree(tree)
        if not self._said.nodes:
            return predicted
        added = (
            GflArc(self._widened(head), self._widened(dependent))
            for head, dependent in predicted.arcs
            if _top(dependent) not in self.attached
        )
        return GflAnalysis.of(self._said.nodes, [*self._said.arcs, *added], self._said.links)

    def _settled(self, node: Node) -> Node:
        if isinstance(node, Fudge):
            return min(map(self._settled, node.members), key=self._height_order)
        if isinstance(node, Coordination):
            return Coordination(*(frozenset(map(self._settled, parts)) for parts in node))
        return node

    def _height_order(self, node: Node) -> tuple[int, int]:
        """Nearest to the root first; of two nodes with one top, the one that holds more."""
        steps, lexical = 0, _top(node)
        while lexical != ROOT:
            steps, lexical = steps + 1, self._parents[lexical]
        return steps, -depth(node)

    def _widened(self, node: Node) -> Node:
        """A node of the tree, with the person's coordinations in place of their heads."""
        if isinstance(node, Coordination):
            return Coordination(*(frozenset(map(self._widened, parts)) for parts in node))
        return self._outermost.get(_top(node), node)


def _top(node: Node) -> Lexical:
    """The lexical node that stands for a node in which no fudge expression is left."""
    while isinstance(node, Coordination):
        node = node.head
    assert isinstance(node, Lexical)
    return node


ARCS, TWEET_ARCS = "gfl.arcs", "gfl.tweet_arcs"

_AS_IN_UD = 0.8
"""Added to the score of each arc that the UD prediction has, once it is converted."""
_JOINT_TEMPERATURE = 1.5
"""The opinions share an encoder, so their agreement says less than it seems. Fitted on dev data."""


def _temperature(scores: Scores) -> float:
    return _JOINT_TEMPERATURE if scores.has(TWEET_ARCS) else 1.0


def arc_scores(scores: Scores, sentence: Sentence) -> Floats:
    """Compute the log probability of each word's heads. A word that is left out is its own parent.

    A model that has learned a project's GFL has no head for tweets, and goes by its own alone.
    """
    if not scores.has(ARCS):
        return drafted_arcs(scores, sentence)
    if not scores.has(TWEET_ARCS):
        return scores.arcs(ARCS)
    arcs = (scores.arcs(ARCS) + scores.arcs(TWEET_ARCS)) / 2
    ud = predict_basic(scores.guided(Guidance()), sentence, None).value
    for number, (head, _) in enumerate(normalise(to_fudg(words_of(sentence, ud)))):
        arcs[number, number + 1 if head is None else head] += _AS_IN_UD
    return log_softmax(arcs)


def _known_parents(fixed: GflAnalysis, struck: Collection[int], length: int) -> list[int]:
    """List the parents that a person's arcs and multiwords settle, as `arc_scores` has them."""
    known = [number + 1 if number in struck else OPEN for number in range(length)]
    for node in fixed.lexicals:
        for number in node.words[1:]:
            known[number] = _number(node)
    for head, dependent in fixed.arcs:
        if isinstance(head, Lexical) and isinstance(dependent, Lexical):
            known[dependent.words[0]] = _number(head)
    return known


# The best tree over the words that belong in it, within what a person's fragments allow.


_MOST_CHOICES = 5000
"""How many choices of fudge tops are tried. Beyond that, the best so far is taken."""
_FAINTEST = 1e-30
_REJECTED = -1e4
"""Finite, since a person may write an arc that they rejected before."""


class GflDecoder:
    """Decodes a tree within a person's fragments.

    The nodes are the person's words and multiwords, and the other words that the model keeps.

    The model leaves a word out by making it its own parent.
    """

    def __init__(
        self, scores: Scores, sentence: Sentence, fixed: GflAnalysis, struck: Collection[int] = ()
    ) -> None:
        # The scores are not kept, since the guesses keep the decoder until they are read.
        self._temperature = _temperature(scores)
        arcs = scores.shared("gfl", lambda: arc_scores(scores, sentence))
        completed = scores.completed(ARCS, arcs, _known_parents(fixed, struck, len(arcs)))
        # The completion head has learned mostly from converted trees, and is trusted by half.
        probabilities = np.exp(log_softmax((arcs + completed) / 2))
        self.left_out: Floats = probabilities.diagonal(1).copy()
        self.left_out[list(struck)] = 1
        self.mentioned = {number for node in fixed.lexicals for number in node.words}
        kept = set(np.flatnonzero(self.left_out < 0.5).tolist()) - self.mentioned
        self.nodes = sorted([*fixed.lexicals, *map(word, kept)])
        self._columns = {node: column for column, node in enumerate([ROOT, *self.nodes])}
        self._crossing_cost = crossing_cost(bool(fixed.arcs))
        self.scores = self._between_nodes(probabilities, scores.guidance)
        self.arcs, tree = self._best_choice(self.scores, fixed)
        """The scores of the arcs that the best choice of fudge tops allows."""
        ends = list(self._columns)
        self.parents = {node: ends[column] for node, column in zip(self.nodes, tree, strict=True)}
        self.labels = self._labels(scores, sentence)

    def _labels(self, scores: Scores, sentence: Sentence) -> LabelScores:
        """The scores of the labels on the arc of each node's first word."""
        heads = [0] * len(self.left_out)
        for node, parent in self.parents.items():
            heads[node.words[0]] = _number(parent)
        if not scores.has(ARCS):
            return drafted_labels(scores, sentence, heads)
        return scores.arc_labels("gfl.labels", heads)

    def marginals(self) -> Floats:
        return arc_marginals(self.arcs / self._temperature, single_root=False)

    def labelled_tree(self, attached: Collection[Lexical]) -> Tree:
        """Return the labelled tree over words. Arcs that the person has `attached` get no label."""
        tree = [Attachment(None)] * len(self.left_out)
        labels, scores = self.labels
        rankings = np.argsort(-scores).tolist()
        for node, parent in self.parents.items():
            first, *others = node.words
            ranked = (cast("Label", labels[column]) for column in rankings[first])
            allowed = {"_"} if node in attached else self._allowed_labels(node, parent)
            tree[first] = Attachment(_number(parent), next(filter(allowed.__contains__, ranked)))
            for number in others:
                tree[number] = Attachment(first + 1, "MWE")
        return tuple(tree)

    def _allowed_labels(self, node: Lexical, parent: Lexical) -> set[str]:
        """List an arc's possible labels. A word in the fragments is never `MWE` or `COORD`."""
        if parent == ROOT or parent.words[0] in self.mentioned:
            return {"_"}
        if node.words[0] in self.mentioned:
            return {"_", "CONJ"}
        return {"_", "CONJ", "COORD", "MWE"}

    def _best_choice(self, arcs: Floats, fixed: GflAnalysis) -> tuple[Floats, list[int]]:
        def merit(found: tuple[Floats, list[int]]) -> float:
            return tree_score(*found) - self._crossing_cost * (not is_projective(found[1]))

        best = max(self._trees(arcs, fixed), key=merit, default=None)
        if best is None:
            raise InputError("no tree was found that fits the annotation to keep")
        return best

    def _trees(self, arcs: Floats, fixed: GflAnalysis) -> Iterator[tuple[Floats, list[int]]]:
        """For each choice of fudge tops, the arcs that it allows and the best tree of them."""
        with suppress(TooComplexError):
            for parents in islice(choices(fixed, Budget()), _MOST_CHOICES):
                allowed = self._within(arcs, parents)
                with suppress(NoTreeError):
                    tree = best_tree(allowed, single_root=False, crossing_cost=self._crossing_cost)
                    yield allowed, tree

    def _within(self, arcs: Floats, parents: Parents) -> Floats:
        allowed = arcs.copy()
        for node, candidates in parents.items():
            row, columns = self._columns[node] - 1, [self._columns[each] for each in candidates]
            allowed[row] = -np.inf
            allowed[row, columns] = arcs[row, columns]
        return allowed

    def _between_nodes(self, probabilities: Floats, guidance: Guidance) -> Floats:
        """Arc scores in which a multiword has the arcs of all its words."""
        members = np.zeros((len(probabilities) + 1, len(self.nodes) + 1))
        members[0, 0] = 1
        for column, node in enumerate(self.nodes, 1):
            for number in node.words:
                members[number + 1, column] = 1
        arcs = np.log(members[1:, 1:].T @ probabilities @ members + _FAINTEST)
        for number, parent in rejected_arcs(guidance, len(probabilities)):
            arcs[np.ix_(members[number + 1, 1:] > 0, members[parent] > 0)] = _REJECTED
        return arcs


def _number(node: Lexical) -> int:
    """Return a node's head number in a plain tree: its first word from 1, or 0 for the root."""
    return node.words[0] + 1 if node.words else 0


# The model's confidence in each part of the analysis.


def _guesses(
    decoder: GflDecoder, value: GflAnalysis, sentence: Sentence, attached: Collection[Lexical]
) -> dict[str, Guess]:
    """Give confidences by slot: `selected` for open words, `head` and `words` for new nodes."""
    found = {}
    kept = {number for node in value.lexicals for number in node.words}
    for number, left_out in enumerate(decoder.left_out.tolist()):
        if number not in decoder.mentioned:
            odds = {KEPT: 1 - left_out, LEFT_OUT: left_out}
            chosen = KEPT if number in kept else LEFT_OUT
            found[slot(word_id(number), SELECTED)] = guess(odds, chosen)
    if not decoder.nodes:
        return found
    decisions = to_graph(value, sentence).decisions()
    # A candidate parent is named as a lexical node, even if it heads a coordination.
    name_of = {number: word_id(node.words[0]) for node in value.lexicals for number in node.words}
    names = [graph.ROOT, *(name_of[node.words[0]] for node in decoder.nodes)]
    marginals = plausible(decoder.marginals(), names)
    parent_odds = {node.words[0]: odds for node, odds in zip(decoder.nodes, marginals, strict=True)}
    parent_of = {
        node.words[0]: name_of[parent.words[0]] if parent.words else graph.ROOT
        for node, parent in decoder.parents.items()
    }
    labels, label_scores = decoder.labels
    for node in value.lexicals:
        name = word_id(node.words[0])
        decoded = [number for number in node.words if number in parent_of]
        top = next(number for number in decoded if parent_of[number] != name)
        if node not in attached:
            odds, chosen = dict(parent_odds[top]), decisions[slot(name, "head")]
            odds[chosen] = odds.pop(parent_of[top], 0.0)
            found[slot(name, "head")] = guess(odds, chosen)
        if joined := [number for number in decoded if number != top]:
            joins = np.exp(label_scores[joined, labels.index("MWE")])
            joins *= [parent_odds[number].get(name, 0.0) for number in joined]
            words = decisions[slot(name, "words")]
            found[slot(name, "words")] = guess({words: float(joins.prod())}, words)
    return found


def predict(
    scores: Scores, sentence: Sentence, fixed: GflAnalysis | None
) -> Prediction[GflAnalysis]:
    """Predict the best full analysis among those that `fixed` supports.

    The model decides whether each word that `fixed` does not mention belongs in the tree,
    unless a person has struck it out.
    """
    fixed = fixed or GflAnalysis()
    struck = {
        number
        for number in range(len(sentence.words))
        if (slot(word_id(number), SELECTED), KEPT) in scores.guidance.rejected
    }
    taken = struck.union(*(node.words for node in fixed.lexicals))
    usual = (Lexical(each.words) for each in scores.guidance.memory.usual(sentence.words, taken))
    fixed = GflAnalysis.of([*fixed.nodes, *usual], fixed.arcs, fixed.links)
    decoder = GflDecoder(scores, sentence, fixed, struck)
    completion = Completion(fixed, decoder.parents)
    value = completion.analysis(decoder.labelled_tree(completion.attached))
    work_out = partial(_guesses, decoder, value, sentence, completion.attached)
    return Prediction(value, DeferredGuesses(work_out))
