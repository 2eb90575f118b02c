"""A UD sentence as a flat list of words, which is easy to rewrite."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from parser_backend.layers.ud.value import Analysis
from parser_backend.sentence import Sentence


@dataclass(frozen=True, slots=True)
class Word:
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


def words_of(sentence: Sentence, analysis: Analysis) -> list[Word]:
    """The words of a sentence that has a full analysis."""
    rows = iter(analysis.words)
    words = []
    for number, token in enumerate(sentence.tokens):
        touches = number > 0 and not sentence.space_after(number - 1)
        for place, form in enumerate(token.words):
            lemma, upos, xpos, features, head, relation, *_ = next(rows)
            tagged = Word(form, lemma, upos, xpos, features, head or 0, relation)
            words.append(replace(tagged, glued=touches or place > 0, clitic=place > 0))
    return words


def dependents(words: Sequence[Word]) -> dict[int, list[int]]:
    """Each word's dependents, from left to right."""
    found = defaultdict(list)
    for number, word in enumerate(words, 1):
        found[word.head].append(number)
    return found
