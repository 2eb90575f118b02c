"""Decoding UD's columns around fixed cells, guided by GFL and checked against the guidelines."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import starmap
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask, log_softmax
from parser_backend.decoding.repair import RepairCandidate
from parser_backend.decoding.trees import (
    NoTreeError,
    arc_marginals,
    best_tree,
    crossing_cost,
    is_projective,
    tree_score,
)
from parser_backend.graph import ROOT, slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.gfl.tree import settled_attachments
from parser_backend.layers.gfl.value import GflAnalysis
from parser_backend.layers.ud.guidelines import violations
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.prediction.labels import AllowedLabels, allowed_relations
from parser_backend.layers.ud.prediction.morphology import (
    MorphologyInventory,
    MorphologyReading,
    lemma_odds,
    reading_scores,
    word_class,
    xpos_odds,
)
from parser_backend.layers.ud.value import BLANK, Row, feature, sort_features
from parser_backend.model.arcs import rejected_arcs
from parser_backend.model.guesses import Odds, guess, plausible, plausible_of_logs
from parser_backend.model.languages import ENGLISH
from parser_backend.model.network import OPEN, LabelScores, Scores
from parser_backend.sentence import Sentence

# Where predicted rows break UD's guidelines, and which decisions could be to blame.


class Ban(NamedTuple):
    """A head, a relation or a word class that the decoder may not give a word."""

    word: int
    column: Literal["head", "deprel", "upos"]
    value: str


def _faulty_words(rows: tuple[Row, ...], sentence: Sentence, language: str) -> list[int]:
    """List the word at which each violation of the guidelines shows."""
    return [
        *violations(rows),
        *(
            word
            for word in range(len(rows))
            if _breaks_further_rule(word, rows, sentence, language)
        ),
        *_crossing_punctuation(rows),
    ]


def _suspects(word: int, rows: Sequence[Row]) -> Iterator[Ban]:
    """Yield bans that may mend a fault: on the word, its head's labels, and rivals for its role."""
    row = rows[word]
    yield Ban(word, "upos", word_class(row))
    for number, other in enumerate(rows):
        if other.head == row.head and _role(other) == _role(row):
            yield Ban(number, "deprel", other.deprel)
            yield Ban(number, "head", str(other.head))
    if row.head:
        head = rows[row.head - 1]
        yield Ban(row.head - 1, "deprel", head.deprel)
        yield Ban(row.head - 1, "upos", word_class(head))


def _mark_split_words(rows: list[Row]) -> list[Row]:
    """Annotate the parts of a word that was typed with a space in it as `goeswith` demands."""
    for word, row in enumerate(rows):
        if row.deprel == "goeswith" and row.head:
            rows[word] = row._replace(lemma=BLANK, upos="X", feats=BLANK)
            first = rows[row.head - 1]
            rows[row.head - 1] = first._replace(feats=sort_features(f"{first.feats}|Typo=Yes"))
    return rows


def _breaks_further_rule(word: int, rows: Sequence[Row], sentence: Sentence, language: str) -> bool:
    """Whether a word breaks a rule that depends on the tokens or on the language."""
    row = rows[word]
    if row.deprel == "goeswith":
        before = rows[word - 1]
        follows = row.head == word or (before.deprel == "goeswith" and before.head == row.head)
        token = sentence.token_of(word)
        return not follows or bool(token.parts) or token.start == sentence.token_of(word - 1).end
    if row.deprel == "fixed":
        first = rows[(row.head or 0) - 1]
        # Most treebanks do not mark `ExtPos` yet.
        lacks_tag = language == ENGLISH and not feature(first.feats, "ExtPos")
        return "PROPN" in (row.upos, first.upos) or lacks_tag
    if row.lemma == BLANK or (row.deprel != "cop" and row.upos != "AUX"):
        return False
    if (lists := permitted(language)) is None:
        return False
    return row.lemma not in (lists.copulas if row.deprel == "cop" else lists.auxiliaries)


def _crossing_punctuation(rows: Sequence[Row]) -> Iterator[int]:
    """Punctuation whose arc crosses another, whichever of the two is out of place."""
    heads = [row.head or 0 for row in rows]
    if is_projective(heads):
        return
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    for word, (start, end) in enumerate(arcs):
        crosses = (left < start < right < end or start < left < end < right for left, right in arcs)
        if rows[word].deprel == "punct" and any(crosses):
            yield word


def _role(row: Row) -> str:
    return universal(row.deprel).replace("csubj", "nsubj")


# The heads that a finished GFL annotation speaks for, as far as the two conventions agree.
#
# GFL puts a function word above its content word, and a coordinator above its conjuncts. So each
# word has a *core*, the content word that stands for it in UD, and arcs are read between cores.


_FUNCTION_WORDS = {"ADP", "AUX", "SCONJ", "PART", "CCONJ"}


def _expected_arcs(gfl: GflAnalysis, sentence: Sentence, upos: Sequence[str], arcs: Floats) -> Mask:
    """Mark the UD arcs that a GFL analysis implies. The scores `arcs` settle what is open."""
    return _Reading(gfl, sentence, upos, arcs).expected()


class _Reading:
    """Reads a GFL analysis as UD arcs. Words count from 1 here, and 0 is the root."""

    def __init__(self, gfl: GflAnalysis, sentence: Sentence, upos: Sequence[str], arcs: Floats):
        self._upos, self._arcs = upos, arcs
        self._multiwords = {n.words[0] + 1: [word + 1 for word in n.words] for n in gfl.lexicals}
        self._parents: dict[int, int] = {}
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self._conjuncts: dict[int, list[int]] = defaultdict(list)
        for number, (head, label) in sorted(settled_attachments(gfl, sentence).items()):
            if head is not None and label in ("_", "CONJ"):
                self._parents[number + 1] = head
                (self._conjuncts if label == "CONJ" else self._dependents)[head].append(number + 1)
        self._cores = {0: 0}

    def expected(self) -> Mask:
        expected = np.zeros(self._arcs.shape, dtype=np.bool_)
        for word, parent in self._parents.items():
            if self._core(word) != self._core(parent):
                expected[self._core(word) - 1, self._core(parent)] = True
        for first, words in self._multiwords.items():
            top, conjuncts = self._top(first), self._conjuncts[first]
            expected[np.ix_([word - 1 for word in words if word != top], words)] = True
            if top != self._core(first):
                later = [word for word in conjuncts if word > first]
                expected[top - 1, self._core(later[0] if later else first)] = True
        return expected

    def _core(self, word: int) -> int:
        if word not in self._cores:
            top, below = self._top(word), map(self._core, self._dependents[word])
            if self._conjuncts[word]:
                self._cores[word] = self._core(self._conjuncts[word][0])
            elif self._upos[top - 1] in _FUNCTION_WORDS:
                self._cores[word] = max(below, key=self._arcs[top - 1].__getitem__, default=top)
            else:
                self._cores[word] = top
        return self._cores[word]

    def _top(self, first: int) -> int:
        """The word of a multiword that is least likely to depend on another of its words."""
        words = self._multiwords[first]
        return min(words, key=lambda word: np.exp(self._arcs[word - 1, words]).sum())


class CellProbabilities(NamedTuple):
    """The scores that some rows were chosen from."""

    lemmas: Sequence[Odds]
    xpos: Sequence[Odds | None]
    """Where it is the corpus's, and not the model's."""
    inventory: MorphologyInventory
    readings: Floats
    arcs: Floats
    relations: LabelScores


def guesses(
    evidence: CellProbabilities, rows: Sequence[Row], fixed: Sequence[Row]
) -> dict[str, Guess]:
    """Give the model's confidence in each cell that it filled, by slot."""
    nodes = [ROOT, *map(word_id, range(len(rows)))]
    columns = evidence.inventory.columns
    odds = {name: plausible_of_logs(evidence.readings, each) for name, each in columns.items()}
    odds["lemma"] = list(evidence.lemmas)
    odds["xpos"] = [own or usual for own, usual in zip(evidence.xpos, odds["xpos"], strict=True)]
    odds["deprel"] = plausible_of_logs(evidence.relations.scores, evidence.relations.labels)
    heads = plausible(arc_marginals(evidence.arcs, single_root=True), nodes)
    found, cells = {}, attrgetter(*odds)
    for word, (node, row, said) in enumerate(zip(nodes[1:], rows, fixed, strict=True)):
        if said.head is None:
            found[slot(node, "head")] = guess(heads[word], nodes[row.head or 0])
        for column, given, cell in zip(odds, cells(said), cells(row), strict=True):
            if given == BLANK != cell:
                found[slot(node, column)] = guess(odds[column][word], cell)
    return found


Rows = tuple[Row, ...]

_UNSAID = Row()
_AS_IN_GFL = 7.0
"""Added to the score of an arc that a finished GFL annotation speaks for."""


class UdDecoder:
    """Decodes a sentence's tree, relations, tags and lemmas around the fixed cells."""

    def __init__(self, scores: Scores, sentence: Sentence, fixed: Sequence[Row]) -> None:
        self._scores = scores
        self._sentence = sentence
        self._fixed = fixed
        self._inventory, self._readings = reading_scores(scores, fixed)
        self._allowed = AllowedLabels.of(scores)
        self._cells: dict[tuple[int, MorphologyReading], tuple[Odds, Odds | None]] = {}
        known = [OPEN if row.head is None else row.head for row in fixed]
        arcs = scores.completed("ud.arcs", scores.arcs("ud.arcs"), known)
        self._arcs = _within_fixed(self._guided(arcs), fixed)
        self._crossing_cost = crossing_cost(any(row.head is not None for row in fixed))
        self._deprels = scores.labels("ud.relations")
        self._chosen: dict[Rows, list[MorphologyReading]] = {}
        self._relations_by_tree: dict[tuple[int, ...], Floats] = {}

    def decode(self, bans: Collection[Ban]) -> RepairCandidate[Rows, Ban] | None:
        """Decode the best rows under the bans, or None if they leave no tree."""
        arcs = self._without(bans, "head", self._arcs)
        try:
            tree = best_tree(arcs, single_root=True, crossing_cost=self._crossing_cost)
        except NoTreeError:
            return None
        relations = self._without(bans, "deprel", self._relations(tuple(tree)))
        readings = self._without(bans, "upos", self._readings)
        chosen = [self._inventory.readings[column] for column in readings.argmax(axis=1).tolist()]
        rows = self._rows(chosen, tree, relations)
        self._chosen[rows] = chosen
        score = tree_score(arcs, tree) + readings.max(axis=1).sum() + relations.max(axis=1).sum()
        faulty = _faulty_words(rows, self._sentence, self._scores.language)
        by_column = {"head": arcs, "deprel": relations, "upos": readings}
        remedies = {
            ban: self._least_cost(ban, by_column[ban.column][ban.word])
            for word in faulty
            for ban in _suspects(word, rows)
            if ban not in bans and getattr(self._fixed[ban.word], ban.column) in (None, BLANK)
        }
        return RepairCandidate(rows, score, len(faulty), remedies)

    def evidence(self, rows: Rows) -> CellProbabilities:
        relations = self._relations(tuple(row.head or 0 for row in rows))
        labelled = LabelScores(self._deprels, relations)
        readings = self._chosen[rows]
        lemmas, xpos = zip(*starmap(self._following, enumerate(readings)), strict=True)
        return CellProbabilities(
            lemmas, xpos, self._inventory, self._readings, self._arcs, labelled
        )

    def _following(self, word: int, reading: MorphologyReading) -> tuple[Odds, Odds | None]:
        """Give the odds of the lemma and the XPOS of a word that has this reading."""
        if (word, reading) not in self._cells:
            scores, forms = self._scores, self._sentence.words
            lemmas = lemma_odds(scores, forms, word, reading)
            self._cells[word, reading] = lemmas, xpos_odds(scores, forms[word], reading)
        return self._cells[word, reading]

    def _guided(self, arcs: Floats) -> Floats:
        guidance = self._scores.guidance
        if gfl := guidance.finished.get("gfl"):
            upos = [self._inventory.readings[n].upos for n in self._readings.argmax(axis=1)]
            arcs += _AS_IN_GFL * _expected_arcs(gfl, self._sentence, upos, arcs)
        for word, parent in rejected_arcs(guidance, len(arcs)):
            arcs[word, parent] = -np.inf
        return arcs

    def _relations(self, tree: tuple[int, ...]) -> Floats:
        """The scores of the labels on a tree, where `root` is for the root's arc and no other."""
        if tree not in self._relations_by_tree:
            scores = self._scores.arc_labels("ud.relations", tree, "ud.arcs").scores
            said = (row.deprel for row in self._fixed)
            known = [
                OPEN if x == BLANK or x not in self._deprels else self._deprels.index(x)
                for x in said
            ]
            scores = self._scores.completed("ud.relations", scores, known, parents=tree)
            scores = allowed_relations(scores, self._deprels, self._allowed)
            word, label = tree.index(0), self._deprels.index("root")
            scores[word] = scores[:, label] = -np.inf
            scores[word, label] = 0
            self._relations_by_tree[tree] = log_softmax(scores)
        return self._relations_by_tree[tree]

    def _without(self, bans: Collection[Ban], column: str, scores: Floats) -> Floats:
        for ban in bans:
            if ban.column == column:
                scores = scores.copy()
                scores[ban.word, self._banned(ban)] = -np.inf
        return scores

    def _least_cost(self, ban: Ban, scores: Floats) -> float:
        others = np.delete(scores, self._banned(ban))
        return float(scores.max() - others.max(initial=-np.inf))

    def _banned(self, ban: Ban) -> list[int]:
        if ban.column == "upos":
            return self._inventory.word_classes.get(ban.value, [])
        return [int(ban.value) if ban.column == "head" else self._deprels.index(ban.value)]

    def _rows(
        self, chosen: Sequence[MorphologyReading], tree: Sequence[int], relations: Floats
    ) -> Rows:
        deprels = (self._deprels[column] for column in relations.argmax(axis=1).tolist())
        rows = []
        for word, (reading, head, label) in enumerate(zip(chosen, tree, deprels, strict=True)):
            lemmas, own_xpos = self._following(word, reading)
            xpos = _likeliest(own_xpos) if own_xpos else reading.xpos
            rows.append(Row(_likeliest(lemmas), reading.upos, xpos, reading.feats, head, label))
        if self._fixed.count(_UNSAID) == len(rows):
            return tuple(_mark_split_words(rows))
        # A relation that a person gave counts in telling which words are pieces of another.
        pairs = zip(self._fixed, rows, strict=True)
        rows = [
            row if said.deprel == BLANK else row._replace(deprel=said.deprel) for said, row in pairs
        ]
        return tuple(map(_completed, self._fixed, _mark_split_words(rows)))


def _likeliest(odds: Odds) -> str:
    return max(odds, key=odds.__getitem__)


def _within_fixed(arcs: Floats, fixed: Sequence[Row]) -> Floats:
    """Forbid the arcs that a fixed head or a fixed relation rules out."""
    for word, row in enumerate(fixed):
        head = 0 if row.head is None and row.deprel == "root" else row.head
        if head is not None:
            arcs[word] = np.where(np.arange(len(fixed) + 1) == head, 0, -np.inf)
        elif row.deprel != BLANK:
            arcs[word, 0] = -np.inf
    return arcs


def _completed(said: Row, predicted: Row) -> Row:
    if said == _UNSAID:
        return predicted
    blanks = (name for name, cell in zip(Row._fields, said, strict=True) if cell in (None, BLANK))
    return said._replace(**{name: getattr(predicted, name) for name in blanks})
