"""Runs of neighbouring words, and their offsets in a sentence's text, counted in code points."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from parser_backend.sentence import Sentence, Token


class Span(NamedTuple):
    """The words from `first` to `last`, both included.

    An imported span may cut through a word: it then leaves out `skip` characters at the start of
    its first word, and `trim` at the end of its last.
    """

    first: int
    last: int
    skip: int = 0
    trim: int = 0

    @property
    def words(self) -> range:
        return range(self.first, self.last + 1)


def words_of(spans: Iterable[Span]) -> tuple[int, ...]:
    return tuple(sorted({word for span in spans for word in span.words}))


def spans_of(words: Iterable[int]) -> tuple[Span, ...]:
    """Group word numbers into spans of consecutive words.

    >>> [span[:2] for span in spans_of([4, 1, 2])]
    [(1, 2), (4, 4)]
    """
    return merged(Span(word, word) for word in words)


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sort spans, and merge those that share a word or touch."""
    runs: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.first, span.skip)):
        run = runs[-1] if runs else None
        if run and span.first <= run.last + (not run.trim and not span.skip):
            end = max(run, span, key=lambda span: (span.last, -span.trim))
            runs[-1] = run._replace(last=end.last, trim=end.trim)
        else:
            runs.append(span)
    return tuple(runs)


Stretch = tuple[int, int]
"""The offset of the first character, and the one after the last."""

GAP = " … "


class WordOffsets:
    """Converts between spans of words and character offsets in a sentence.

    >>> ruler = WordOffsets(Sentence.from_forms(["my", "job."]))
    >>> ruler.span((0, 6)), ruler.stretch(Span(1, 1))
    (Span(first=0, last=1, skip=0, trim=1), (3, 7))
    """

    def __init__(self, sentence: Sentence) -> None:
        self._sentence = sentence
        places = [place for token in sentence.tokens for place in _places(token)]
        self._starts, self._ends = [start for start, _ in places], [end for _, end in places]

    def stretch(self, span: Span) -> Stretch:
        return self._starts[span.first] + span.skip, self._ends[span.last] - span.trim

    def span(self, stretch: Stretch) -> Span | None:
        """The words that a stretch touches, if any. White space at its ends does not count."""
        start, end = stretch
        first, last = bisect_right(self._ends, start), bisect_left(self._starts, end) - 1
        if start >= end or first > last:
            return None
        skip, trim = max(start - self._starts[first], 0), max(self._ends[last] - end, 0)
        span = Span(first, last, skip, trim)
        return span if self.fits(span) else Span(first, last)

    def fits(self, span: Span) -> bool:
        """Whether the span's cuts leave something of its first word and of its last."""
        first, last = (len(self._sentence.words[word]) for word in span[:2])
        if span.first == span.last:
            return span.skip + span.trim < first
        return span.skip < first and span.trim < last

    def text(self, spans: Iterable[Span]) -> str:
        """The spans as the sentence spells them, on one line."""
        texts = (self._sentence.text[slice(*self.stretch(span))] for span in spans)
        return GAP.join(" ".join(text.split()) for text in texts)


def _places(token: Token) -> list[Stretch]:
    """Return the offsets of a token's words.

    Words that do not spell their token, as `de` and `le` do not spell `du`, each get all of it.
    """
    if "".join(token.parts) != token.form or token.end - token.start != len(token.form):
        return [(token.start, token.end)] * len(token.words)
    places, start = [], token.start
    for part in token.parts:
        places.append((start, start + len(part)))
        start += len(part)
    return places
