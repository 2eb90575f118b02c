"""The enhanced graph of a basic tree. Words count from 1 here, and 0 is the root.

The tree's own arcs stay. The model chooses among the edges that rules allow, since its others are
mostly second guesses at a basic arc. A word that gets `ref` from a word above it gives up its basic
arc. So each word has an edge from one above it in the tree, and the graph is connected.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parser_backend.graph import slot
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.enhanced import Dep, write_deps
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.value import BLANK, Id, Row, UdAnalysis, feature
from parser_backend.model.arcs import Arcs, ScoredArc, further_arcs
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

# The enhanced edges that a basic tree implies by rule. Words count from 1, and 0 is the root.


REF = "ref"

_SUBJECTS = ("nsubj", "csubj")
_SHAREABLE = ("obj", "iobj", "obl", "ccomp", "xcomp", "advcl", "advmod", "amod", "nmod", "acl")
_NOT_SHARED = ("root", "conj", "parataxis")
"""The relations that a first conjunct does not pass on to the others."""


class BasicTree:
    """A basic UD tree, indexed for deriving enhanced edges."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = dict(enumerate(rows, 1))
        self.heads = {word: row.head or 0 for word, row in self.rows.items()}
        self.dependents: list[list[int]] = [[] for _ in range(len(rows) + 1)]
        for word, head in self.heads.items():
            self.dependents[head].append(word)

    @cached_property
    def arcs(self) -> dict[tuple[int, int], str]:
        """The relations by head and dependent, from the root down."""
        return {(self.heads[word], word): self.rows[word].deprel for word in self.below(0)[1:]}

    @cached_property
    def relativisers(self) -> dict[int, int]:
        """For each word such as `which`, the word that its clause modifies."""
        found = {}
        for (antecedent, clause), relation in self.arcs.items():
            if relation.endswith(":relcl"):
                words = sorted(self.below(clause))
                relative = (w for w in words if feature(self.rows[w].feats, "PronType") == "Rel")
                if (first := next(relative, None)) and first <= clause:
                    found[first] = antecedent
        return found

    def below(self, word: int) -> list[int]:
        """The word and all under it, each after its head."""
        words = [word]
        for each in words:
            words += self.dependents[each]
        return words

    def with_relation(self, head: int, *relations: str) -> list[int]:
        return [w for w in self.dependents[head] if universal(self.rows[w].deprel) in relations]


def implied_arcs(tree: BasicTree) -> dict[tuple[int, int], str]:
    """Derive enhanced edges by rule.

    They are shared and controlled subjects, the heads of later conjuncts, and relative clauses'
    gaps.
    """
    arcs = tree.arcs | _missing_subjects(tree) | dict(_bare_gaps(tree))
    for (first, conjunct), relation in tree.arcs.items():
        if relation == "conj":
            for (head, word), label in list(arcs.items()):
                if word == first and label not in _NOT_SHARED:
                    arcs.setdefault((head, conjunct), label)
    for relativiser, antecedent in tree.relativisers.items():
        for (head, word), label in list(arcs.items()):
            if word == relativiser and head != antecedent:
                arcs[head, antecedent] = "obl" if label == "advmod" else label
                del arcs[head, word]
        arcs[antecedent, relativiser] = REF
    return {pair: label for pair, label in arcs.items() if pair not in tree.arcs}


def _shared_dependents(tree: BasicTree) -> Iterator[tuple[int, int]]:
    """Yield the edges by which later conjuncts could share the first one's dependents."""
    for (first, conjunct), relation in tree.arcs.items():
        if relation == "conj":
            yield from ((conjunct, word) for word in tree.with_relation(first, *_SHAREABLE))


def _bare_gaps(tree: BasicTree) -> Iterator[tuple[tuple[int, int], str]]:
    """Yield the gaps of relative clauses that have no relativiser.

    In `the fish we tried to catch`, it is the last verb's object, unless that has one.
    """
    for (antecedent, verb), relation in tree.arcs.items():
        if relation.endswith(":relcl") and antecedent not in tree.relativisers.values():
            while complements := tree.with_relation(verb, "xcomp", "ccomp"):
                verb = complements[0]
            yield (verb, antecedent), "obl" if tree.with_relation(verb, "obj") else "obj"


def _missing_subjects(tree: BasicTree) -> dict[tuple[int, int], str]:
    subjects: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for (head, word), relation in tree.arcs.items():
        if relation.startswith(_SUBJECTS):
            subjects[head][word] = relation
    for (head, word), relation in tree.arcs.items():
        if relation == "xcomp" and not subjects[word]:
            controllers = tree.with_relation(head, "obj", "iobj")[:1] or subjects[head]
            subjects[word] = dict.fromkeys(controllers, "nsubj:xsubj")
        elif relation == "conj" and not subjects[word]:
            subjects[word] = subjects[head]
    return {(head, word): label for head in subjects for word, label in subjects[head].items()}


# The words that enhanced labels take in: `obl:in`, `advcl:because`, `conj:and`.
#
# Heads learn labels without them, which are few and common. The tree then says which word it is.


UNMARKED = "_"

MARKED = ("obl", "nmod", "acl", "advcl", "conj")


def without_marker(label: str, basic_relations: Container[str]) -> str:
    """Strip the case marker or conjunction from an enhanced label, unless it is a basic relation.

    >>> [without_marker(each, {"obl:agent"}) for each in ("obl:in", "obl:agent", "nsubj:xsubj")]
    ['obl', 'obl:agent', 'nsubj:xsubj']
    """
    is_marked = universal(label) in MARKED and label not in basic_relations
    return universal(label) if is_marked else label


def _marked_labels(
    tree: BasicTree, forms: Sequence[str], head: int, word: int, label: str
) -> list[str]:
    """The labels that an edge could have, by the function words of the first word that has any."""
    relations = ("cc",) if label == "conj" else ("case", "mark")
    for bearer in _bearers(tree, head, word, label):
        if markers := tree.with_relation(bearer, *relations):
            phrases = [[marker, *tree.with_relation(marker, "fixed")] for marker in markers]
            spellings = [[forms[n - 1] for n in phrase] for phrase in phrases]
            spellings += ([tree.rows[n].lemma for n in phrase] for phrase in phrases)
            spellings.append([forms[n - 1] for phrase in phrases for n in phrase])
            return [f"{label}:{'_'.join(spelling).lower()}" for spelling in spellings]
        # The treebank calls this one an adverb, and yet takes it into the label.
        if label == "advcl" and any(tree.rows[n].lemma == "when" for n in tree.dependents[bearer]):
            return ["advcl:when"]
    return []


def _bearers(tree: BasicTree, head: int, word: int, label: str) -> Iterator[int]:
    if label == "conj":
        conjuncts = tree.with_relation(head, "conj")
        yield from (conjunct for conjunct in conjuncts if conjunct >= word)
    elif head in tree.below(word):
        yield from (each for each, antecedent in tree.relativisers.items() if antecedent == word)
    else:
        yield word
        if tree.rows[word].deprel == "conj":
            yield tree.heads[word]


ARCS, LABELS = "semdep.enhanced_arcs", "semdep.enhanced_labels"
MARKERS = "semdep.enhanced_markers"
"""Scores each word's whole label, such as `obl:in`. No label that it lacks is ever made up."""

_SURE_OF_A_MARKER = np.log(0.5)


class EnhancedGraph(NamedTuple):
    """A predicted enhanced graph. `further` scores the edges that the basic tree lacks."""

    labels: Arcs
    further: Sequence[ScoredArc]


def enhanced(
    scores: Scores, basic: Prediction[UdAnalysis], sentence: Sentence
) -> Prediction[UdAnalysis]:
    """Fill in the blank DEPS of a basic prediction, if the model has heads for that."""
    rows = basic.value.words
    if not scores.has(ARCS) or all(row.deps != BLANK for row in rows):
        return basic
    graph = enhanced_graph(scores, rows, sentence.words)
    edges: list[list[Dep]] = [[] for _ in rows]
    for (parent, word), label in graph.labels.items():
        edges[word - 1].append(Dep(Id(parent), label))
    words = tuple(
        row._replace(deps=write_deps(own)) if row.deps == BLANK else row
        for row, own in zip(rows, edges, strict=True)
    )
    guesses = DeferredGuesses(lambda: {**basic.guesses, **dict(_guesses(graph, rows))})
    return Prediction(replace(basic.value, words=words), guesses)


def enhanced_graph(scores: Scores, rows: tuple[Row, ...], forms: Sequence[str]) -> EnhancedGraph:
    """Build the enhanced graph of a basic tree.

    `rows` must make a tree. Two layers ask for the same one's graph, so it is remembered.
    """
    known: dict[tuple[Row, ...], EnhancedGraph] = scores.shared("enhanced graphs", dict)
    if (graph := known.get(rows)) is None:
        graph = known[rows] = _decode(scores, BasicTree(rows), forms)
    return graph


def renamed(label_guess: Guess, bare: str, marked: str) -> Guess:
    """Rename a label among a guess's candidates, after it has taken in a marker."""
    candidates = ((marked if each == bare else each, p) for each, p in label_guess.candidates)
    return Guess(label_guess.probability, tuple(candidates))


def _decode(scores: Scores, tree: BasicTree, forms: Sequence[str]) -> EnhancedGraph:
    further = _further(scores, tree)
    replaced = {arc.dependent for arc in further if arc.label == REF}
    labels = {ends: label for ends, label in tree.arcs.items() if ends[1] not in replaced}
    labels |= {arc.ends: arc.label for arc in further}
    for (parent, word), label in labels.items():
        if label in MARKED and (offered := _marked_labels(tree, forms, parent, word, label)):
            labels[parent, word] = _best_marked(scores, word, label, offered)
    return EnhancedGraph(labels, further)


def _further(scores: Scores, tree: BasicTree) -> list[ScoredArc]:
    implied = implied_arcs(tree)
    # The validator wants the later pieces of a split word to have no other edge.
    allowed = [
        (head, word)
        for head, word in (*implied, *_shared_dependents(tree))
        if head and "goeswith" not in (tree.rows[head].deprel, tree.rows[word].deprel)
    ]
    if not allowed:
        return []
    heads, words = np.array(allowed).T
    scored = scores.graph_arcs(ARCS)
    log_odds = np.full_like(scored, -np.inf)
    log_odds[words - 1, heads] = scored[words - 1, heads]
    further = further_arcs(scores, LABELS, log_odds, tree.arcs, implied)
    return [arc for arc in further if arc.label != REF or arc.dependent in tree.below(arc.parent)]


def _best_marked(scores: Scores, word: int, bare: str, offered: Sequence[str]) -> str:
    known = [label for label in dict.fromkeys(offered) if label in scores.labels(MARKERS)]
    if len(known) == 1:
        return known[0]
    labels, by_word = scores.word_labels(MARKERS)
    row = by_word[word - 1]
    if known:
        return max(known, key=lambda label: row[labels.index(label)])
    # The head knows that `&` and `adn` are `and`.
    favourite = labels[row.argmax()]
    return favourite if favourite.startswith(f"{bare}:") and row.max() > _SURE_OF_A_MARKER else bare


def _guesses(graph: EnhancedGraph, rows: Sequence[Row]) -> Iterator[tuple[str, Guess]]:
    for arc in graph.further:
        if rows[arc.dependent - 1].deps == BLANK:
            node, head = Id(arc.dependent).node, Id(arc.parent).node
            presence, label = arc.guesses
            yield slot(node, f"enhanced:{head}"), presence
            yield (
                slot(node, f"enhanced-label:{head}"),
                renamed(label, arc.label, graph.labels[arc.ends]),
            )
