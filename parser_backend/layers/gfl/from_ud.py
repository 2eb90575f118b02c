"""UD trees converted by rule to the conventions of FUDG, as Tweebank applies them.

Prepositions, auxiliaries, subordinators and coordinators become heads. Names and fixed
expressions become multiwords, loose utterances become roots, and punctuation is left out.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from parser_backend.layers.gfl.tree import Attachment, Label, Tree
from parser_backend.layers.ud.value import UdAnalysis
from parser_backend.model.pieces import WordShape, shape_of
from parser_backend.sentence import Sentence

# A UD sentence as a flat list of words, which is easy to rewrite.


@dataclass(frozen=True, slots=True)
class UdWord:
    """A word with its UD analysis. Words count from 1, and head 0 is the root."""

    form: str
    lemma: str
    upos: str
    xpos: str
    features: str
    head: int
    relation: str
    glued: bool = False
    """No space stands before the word."""
    clitic: bool = False
    """The word shares a token with the one before."""

    @property
    def function(self) -> str:
        """The relation without its subtype."""
        return self.relation.partition(":")[0]


def words_of(sentence: Sentence, analysis: UdAnalysis) -> list[UdWord]:
    """The words of a sentence that has a full analysis."""
    rows = iter(analysis.words)
    words = []
    for number, token in enumerate(sentence.tokens):
        touches = number > 0 and not sentence.space_after(number - 1)
        for place, form in enumerate(token.words):
            lemma, upos, xpos, features, head, relation, *_ = next(rows)
            tagged = form, lemma, upos, xpos, features, head or 0, relation
            words.append(UdWord(*tagged, glued=touches or place > 0, clitic=place > 0))
    return words


def _dependents(words: Sequence[UdWord]) -> dict[int, list[int]]:
    """Each word's dependents, from left to right."""
    found = defaultdict(list)
    for number, word in enumerate(words, 1):
        found[word.head].append(number)
    return found


Pair: TypeAlias = tuple[str, str]

_LABEL = re.compile(r"\|\S+")
_NEIGHBOURS = re.compile(r"(?<![a-z])(?=([a-z]+)([ _~])([a-z]+))")


def _pair_of(first: str, second: str) -> Pair:
    """Normalise two neighbouring words for case and number."""
    return first.lower(), second.lower().removesuffix("s")


def fixed_pairs(lines: Iterable[str]) -> frozenset[Pair]:
    """Find the word pairs that are mostly joined by `_`, in STREUSLE's inline notation.

    >>> fixed_pairs(["Two|NUM hot_dogs|N ,|PUNCT hot|ADJ tea|N", "a|DET Hot_Dog|N"])
    frozenset({('hot', 'dog')})
    """
    votes: Counter[Pair] = Counter()
    for line in lines:
        for first, joint, second in _NEIGHBOURS.findall(_LABEL.sub("", line).lower()):
            votes[_pair_of(first, second)] += 1 if joint == "_" else -1
    return frozenset(+votes)


_LEFT_OUT = Attachment(None)
_UTTERANCES = {"parataxis", "discourse", "vocative", "list", "root"}
_SUBJECTS = {"nsubj", "csubj", "expl"}
_VERBAL = {"aux", "cop"}
_NOT_SYNTAX = {WordShape.URL, WordShape.MENTION, WordShape.HASHTAG, WordShape.EMOTICON}


def to_fudg(words: Sequence[UdWord], compounds: Collection[Pair] = ()) -> Tree:
    """Convert a UD tree to FUDG attachments.

    The tree is yet to be normalised: a multiword keeps its UD head.
    """
    return _Conversion(words, compounds).tree()


class _Conversion:
    def __init__(self, words: Sequence[UdWord], compounds: Collection[Pair]) -> None:
        self._compounds = compounds
        self._words = dict(enumerate(words, 1))
        self._dependents = _dependents(words)
        self._arcs = dict.fromkeys(self._words, _LEFT_OUT)

    def tree(self) -> Tree:
        for root in self._dependents[0]:
            self._attach(root, 0)
        return tuple(self._arcs.values())

    def _attach(self, number: int, parent: int, label: Label = "_") -> None:
        """Convert the phrase of a word, and hang it under `parent`."""
        word = self._words[number]
        if _is_left_out(word):
            for dependent in self._dependents[number]:
                self._attach(dependent, parent)
            return
        if self._is_utterance(number):
            parent = 0
        elif self._continues_multiword(number):
            label = "MWE"
        spine, coordinators = self._spine(number)
        self._arcs[spine[0]] = Attachment(parent, label)
        for upper, lower in pairwise(spine):
            self._arcs[lower] = Attachment(upper, "CONJ" if upper in coordinators else "_")
        for further in coordinators[1:]:
            self._arcs[further] = Attachment(coordinators[0], "COORD")
        function_words = dict.fromkeys([*spine[:-1], *coordinators])
        for function_word in function_words:
            for dependent in self._dependents[function_word]:
                self._attach(dependent, function_word)
        self._attach_dependents(spine, coordinators)

    def _attach_dependents(self, spine: list[int], coordinators: list[int]) -> None:
        """Attach what still depends on the last word of a spine."""
        is_utterance = self._arcs[spine[0]].head == 0
        for dependent in self._dependents[spine[-1]]:
            if self._arcs[dependent] != _LEFT_OUT:
                continue
            is_conjunct = self._words[dependent].function == "conj"
            if is_conjunct and coordinators:
                self._attach(dependent, coordinators[0], "CONJ")
            elif is_conjunct and is_utterance and self._with(dependent, _SUBJECTS):
                self._attach(dependent, 0)
            else:
                self._attach(dependent, self._host(dependent, spine, coordinators))

    def _spine(self, number: int) -> tuple[list[int], list[int]]:
        """The chain of function words down to a word, and the word's coordinators."""
        word = self._words[number]
        openers = self._with(number, {"cc"}) if word.function != "conj" else []
        markers = [each for each in self._dependents[number] if self._is_marker(each)]
        levels = [openers, markers, self._with(number, _VERBAL), self._with(number, {"case"})]
        conjuncts = self._with(number, {"conj"})
        coordinators = [
            each
            for conjunct in conjuncts
            for each in self._with(conjunct, {"cc"})
            if self._words[each].relation == "cc"
        ]
        if coordinators:
            levels.insert(self._shared_levels(conjuncts[-1]), coordinators[:1])
        return [*(each for level in levels for each in level), number], coordinators

    def _shared_levels(self, conjunct: int) -> int:
        """How many levels of the first conjunct's spine stand above the whole coordination."""
        if any(map(self._is_marker, self._dependents[conjunct])):
            return 1
        finite = "VerbForm=Fin" in self._words[conjunct].features
        if finite or self._with(conjunct, _VERBAL | _SUBJECTS):
            return 2
        return 3 if self._with(conjunct, {"case"}) else 4

    def _host(self, dependent: int, spine: list[int], coordinators: list[int]) -> int:
        """The word of the spine that a dependent of its last word belongs to."""
        word, number = self._words[dependent], spine[-1]
        verbs = [each for each in spine[:-1] if self._words[each].function in _VERBAL]
        if word.function in _SUBJECTS:
            host = verbs[0] if verbs else number
            if coordinators and spine.index(coordinators[0]) < spine.index(host):
                shared = not self._with(self._words[coordinators[0]].head, _SUBJECTS)
                return coordinators[0] if shared else host
            return host
        if word.function not in {"advmod", "advcl", "obl"}:
            return number
        if word.function == "advmod" and dependent + 1 in self._with(number, {"case"}):
            return dependent + 1
        if not verbs:
            return number
        if dependent < verbs[0]:
            return verbs[0]
        if word.lemma == "not":
            return max(verb for verb in verbs if verb < dependent)
        predicate = self._words[number]
        modifies_adjective = predicate.upos == "ADJ" and word.relation in {"advmod", "obl"}
        copular = self._words[verbs[-1]].function == "cop"
        return verbs[-1] if copular and not modifies_adjective else number

    def _is_marker(self, number: int) -> bool:
        word = self._words[number]
        if word.xpos == "WRB" and word.function == "advmod" and number < word.head:
            return self._words[word.head].function == "advcl"
        if word.lemma == "so" and word.function == "advmod":
            subjects = self._with(word.head, _SUBJECTS)
            return bool(subjects) and number < subjects[0]
        return word.function == "mark"

    def _is_utterance(self, number: int) -> bool:
        word = self._words[number]
        if word.function == "appos":
            between = range(word.head + 1, number)
            return any(self._words[each].form == ":" for each in between)
        return word.function in _UTTERANCES and word.lemma != "please"

    def _continues_multiword(self, number: int) -> bool:
        word = self._words[number]
        if word.relation not in {"compound", "amod"}:
            return word.relation in {"fixed", "flat", "goeswith", "compound:prt"}
        head = self._words[word.head]
        is_name = word.xpos.startswith("NNP") and head.xpos.startswith("NNP")
        is_next = word.head == number + 1
        return is_name or (is_next and _pair_of(word.form, head.form) in self._compounds)

    def _with(self, number: int, functions: set[str]) -> list[int]:
        found = self._dependents[number]
        return [each for each in found if self._words[each].function in functions]


def _is_left_out(word: UdWord) -> bool:
    if word.upos == "PUNCT":
        return True
    is_ornament = word.upos == "SYM" or shape_of(word.form) in _NOT_SYNTAX
    return is_ornament and word.function in {*_UTTERANCES, "appos"}
