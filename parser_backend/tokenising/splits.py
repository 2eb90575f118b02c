"""How a corpus has cut each string into tokens and words, to cut new text the same way."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TypeAlias

from parser_backend.sentence import Sentence, Token

Cut: TypeAlias = tuple[tuple[int, tuple[str, ...]], ...]
"""Each token of a string, as its length and its words in lower case."""

_MOST_TOKENS = 4
_FINAL_STOPS = ".!?"


class KnownSplits:
    """The usual tokens of each token, and of each few that touch, in some sentences.

    >>> corpus = [Sentence.from_forms(["d'ar", "gêr"], parts={0: ("da", "ar")})]
    >>> KnownSplits(corpus).applied("D'ar mor", Sentence.from_forms(["D'ar", "mor"]).tokens)[0]
    Token(form="D'ar", start=0, end=4, parts=('Da', 'ar'))
    """

    def __init__(self, sentences: Iterable[Sentence] = ()) -> None:
        votes: defaultdict[str, Counter[Cut]] = defaultdict(Counter)
        for sentence in sentences:
            placed = [t for t in sentence.tokens if t.form == sentence.text[t.start : t.end]]
            for first in range(len(placed)):
                for run in _touching(placed, first):
                    cut = tuple((len(t.form), tuple(map(str.lower, t.parts))) for t in run)
                    votes[_key(sentence.text, run)][cut] += 1
        self._cuts = {key: counts.most_common(1)[0][0] for key, counts in votes.items()}
        self._spaced = {key.split()[0] for key in self._cuts if len(key.split()) > 1}
        self._most_spaces = max((key.count(" ") for key in self._cuts), default=0)

    def applied(self, text: str, tokens: Sequence[Token]) -> list[Token]:
        """Cut again the longest stretches of `tokens` that the corpus has."""
        if not self._cuts:
            return list(tokens)
        found: list[Token] = []
        first = 0
        while first < len(tokens):
            runs = (run for run in self._runs(tokens, first) if self._fits(text, run))
            run = max(runs, key=len, default=None)
            found += self._recut(text, run) if run else [tokens[first]]
            first += len(run) if run else 1
        return found

    def _runs(self, tokens: Sequence[Token], first: int) -> Iterator[Sequence[Token]]:
        yield from _touching(tokens, first)
        if tokens[first].form.lower() in self._spaced:
            yield from (tokens[first : first + 2 + n] for n in range(self._most_spaces))

    def _fits(self, text: str, run: Sequence[Token]) -> bool:
        cut = self._cuts.get(_key(text, run))
        if cut is None or sum(length for length, _ in cut) != run[-1].end - run[0].start:
            return False
        # The stop that ends a text is no part of an abbreviation.
        is_final_stop = run[-1].form in _FINAL_STOPS and run[-1].end >= len(text.rstrip())
        return not is_final_stop or cut[-1][0] == 1

    def _recut(self, text: str, run: Sequence[Token]) -> Iterator[Token]:
        cut = self._cuts[_key(text, run)]
        starts = accumulate((length for length, _ in cut), initial=run[0].start)
        for start, (length, words) in zip(starts, cut, strict=False):
            form = text[start : start + length]
            yield Token(form, start, start + length, cased_like(form, words))


def cased_like(form: str, words: Sequence[str]) -> tuple[str, ...]:
    """Give the lower-case words of a multiword token the capitals that the token has.

    >>> cased_like("Zum", ["zu", "dem"]), cased_like("McKay's", ["mckay", "'s"])
    (('Zu', 'dem'), ('McKay', "'s"))
    """
    if "".join(words) == form.lower() and len(form) == len(form.lower()):
        starts = accumulate(map(len, words), initial=0)
        return tuple(form[at : at + len(word)] for at, word in zip(starts, words, strict=False))
    if not words or not form[:1].isupper():
        return tuple(words)
    if form.isupper() and len(form) > 1:
        return tuple(map(str.upper, words))
    return (words[0].capitalize(), *words[1:])


def _touching(tokens: Sequence[Token], first: int) -> Iterator[Sequence[Token]]:
    """Yield the runs of tokens from `first` on that have no space between them."""
    for last in range(first, min(first + _MOST_TOKENS, len(tokens))):
        if last > first and tokens[last - 1].end != tokens[last].start:
            return
        yield tokens[first : last + 1]


def _key(text: str, run: Sequence[Token]) -> str:
    return text[run[0].start : run[-1].end].lower().replace("’", "'")
