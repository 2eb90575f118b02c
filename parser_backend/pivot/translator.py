"""Translating word for word, in English order, with a language model to choose among phrases."""

from collections.abc import Mapping
from dataclasses import dataclass
from heapq import nlargest
from math import log
from typing import NamedTuple

from parser_backend.generation.generator import BUNDLED_TABLES
from parser_backend.generation.language_model import START, Ids, LanguageModel
from parser_backend.links import Link, Links, Translation, WordTree
from parser_backend.model.network import Network
from parser_backend.pivot.dictionary import Counts, Dictionary, linked_phrases
from parser_backend.pivot.word_order import english_order
from parser_backend.sentence import Sentence

PIVOT_TABLES = "translation"

_PHRASES_PER_WORD, _BEAM = 6, 8
_FLUENCY = 0.4
"""The language model's weight. It counts only what context adds, and so favours no length."""


@dataclass(frozen=True)
class PivotTables:
    """What `count_phrases` and `learn_moves` found, and the `english` words of a `Dictionary`."""

    counts: Counts
    moves: frozenset[str]
    english: Mapping[str, float]


class RoughTranslation(NamedTuple):
    """Each link leads from an English word to the word that it stands for."""

    sentence: Sentence
    links: Links
    score: float


class _Hypothesis(NamedTuple):
    score: float
    context: Ids
    words: tuple[tuple[str, int, float], ...]


class Translator:
    """`network` is the multilingual one, whose embeddings it reads."""

    def __init__(self, tables: PivotTables, network: Network) -> None:
        self._moves, self._model = tables.moves, LanguageModel(BUNDLED_TABLES)
        self._dictionary = Dictionary(tables.counts, tables.english, network)

    def translate(self, sentence: Sentence, tree: WordTree) -> list[RoughTranslation]:
        """List a few translations, the best first."""
        beam = [_Hypothesis(0.0, (START,), ())]
        for place in english_order(tree, self._moves):
            odds = self._dictionary.phrases(sentence.words[place], tree.word_classes[place])
            phrases = nlargest(_PHRASES_PER_WORD, odds, key=odds.__getitem__)
            longer = (self._extended(x, place, each, odds[each]) for x in beam for each in phrases)
            beam = nlargest(_BEAM, longer)
        return [_finished(each, sentence) for each in beam]

    def as_linked(self, translation: Translation) -> RoughTranslation:
        """Translate with the words of a known English source, in the order that `translate` has."""
        phrases, order = linked_phrases(translation), english_order(translation.tree, self._moves)
        words = tuple((word, place, 1.0) for place in order for word in phrases[place].split())
        return _finished(_Hypothesis(0.0, (), words), translation.target)

    def _extended(self, start: _Hypothesis, place: int, phrase: str, share: float) -> _Hypothesis:
        score, context = start.score + log(share), start.context
        for id_ in self._model.ids(phrase.split()):
            score += _FLUENCY * self._model.joining(context, (id_,))
            context = context[-1], id_
        words = ((word, place, round(share, 3)) for word in phrase.split())
        return _Hypothesis(score, context, (*start.words, *words))


def _finished(hypothesis: _Hypothesis, original: Sentence) -> RoughTranslation:
    words = hypothesis.words or [(word, place, 0.0) for place, word in enumerate(original.words)]
    forms = [form for form, _, _ in words]
    forms[0] = forms[0][:1].upper() + forms[0][1:]
    links = (Link(number, place, share) for number, (_, place, share) in enumerate(words))
    return RoughTranslation(Sentence.from_forms(forms), tuple(links), hypothesis.score)
