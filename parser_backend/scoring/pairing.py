"""Pairing the sentences and words of two files, whose tokens may differ."""

import re
import unicodedata
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

_LEAST_LIKENESS = 0.6


def pair_sentences(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> dict[int, int]:
    """Map the numbers of gold sentences to those of their predicted counterparts.

    Sentences pair off by id and text, then by text, then by id if the texts are alike or missing.
    Where there is neither to go by, they pair off in order.

    >>> pair_sentences([Sentence("Go on ."), Sentence("Hi")], [Sentence("hi!"), Sentence("Go on.")])
    {0: 1, 1: 0}
    """
    keys: list[Callable[[Sentence], Hashable]] = [
        lambda sentence: sentence.id and (sentence.id, _letters(sentence)),
        _letters,
        lambda sentence: sentence.id,
    ]
    if not any(any(map(key, gold)) and any(map(key, predicted)) for key in keys):
        return _in_order(len(gold), len(predicted))
    pairs: dict[int, int] = {}
    for key in keys:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for number in sorted(set(range(len(predicted))).difference(pairs.values())):
            waiting[key(predicted[number])].append(number)
        for number, sentence in enumerate(gold):
            alike = waiting[key(sentence)] if number not in pairs and key(sentence) else None
            if alike and _may_be_the_same(sentence, predicted[alike[0]]):
                pairs[number] = alike.popleft()
    return dict(sorted(pairs.items()))


def _in_order(gold: int, predicted: int) -> dict[int, int]:
    if gold != predicted:
        raise InputError(
            "with no ids or sentences to go by, items are paired in order,"
            f" but the gold has {gold:,} and the other {predicted:,}"
        )
    return {number: number for number in range(gold)}


def _letters(sentence: Sentence) -> str:
    """Reduce a sentence to its letters and digits, in lower case, for matching.

    Tokenisers change spaces, case and punctuation: `X-ray` may become `x @-@ ray`.
    """
    text = sentence.text.casefold()
    return "".join(filter(str.isalnum, text)) or "".join(text.split())


def _may_be_the_same(one: Sentence, other: Sentence) -> bool:
    """Whether two texts are similar or missing. Unrelated files may well have the same ids."""
    ours, theirs = _letters(one), _letters(other)
    if ours == theirs or not ours or not theirs:
        return True
    return SequenceMatcher(None, ours, theirs, autojunk=False).ratio() >= _LEAST_LIKENESS


# Which sentences and words of two files are the same, told by their characters.


_PLAIN = {
    **dict.fromkeys("‘’‚‛`´ʼ", "'"),
    **dict.fromkeys('"“”„‟«»', "''"),
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
    **dict.fromkeys("‐‑−", "-"),
    **dict.fromkeys("‒–—―", "--"),
    "…": "...",
    "\\/": "/",
    "\\*": "*",
}
_VARIANT = re.compile("|".join(map(re.escape, _PLAIN)))


class Passage(NamedTuple):
    """The numbers of some sentences on each side that together spell the same text."""

    gold: range
    predicted: range


class _Word(NamedTuple):
    """A word with its token's offsets, which do not count white space."""

    start: int
    end: int
    form: str
    shares_token: bool


def spelling_of(sentence: Sentence) -> str:
    """A sentence's tokens without any white space, by which it is aligned."""
    return "".join(map(_spelling, sentence.tokens))


def align_sentences(wanted: Sequence[str], predicted: Sequence[str]) -> Iterator[Passage]:
    """Align two files' spellings into the shortest passages with the same text, in gold order.

    A sentence that one side lacks is in none.

    >>> [(list(g), list(p)) for g, p in align_sentences(["Hi!", "Go", "on"], ["Goon", "Hi!"])]
    [([0], [1]), ([1, 2], [0])]
    """
    unused = {number: text for number, text in enumerate(predicted) if text}
    by_initial: dict[str, list[int]] = {}
    for number, text in unused.items():
        by_initial.setdefault(text[:1], []).append(number)
    start = expected = 0
    while start < len(wanted):
        candidates = chain([expected], by_initial.get(wanted[start][:1], ()))
        attempts = (_extend(wanted, start, unused, n) for n in candidates if n in unused)
        if passage := next(filter(None, attempts), None):
            for number in passage.predicted:
                del unused[number]
            expected = passage.predicted.stop
            yield passage
        start = passage.gold.stop if passage else start + 1


def align_words(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> dict[int, int]:
    """Map the predicted words of a passage to the gold words that are the same.

    As in the CoNLL 2018 shared task, plain tokens must cover the same characters, and the words
    of multiword tokens are paired by their forms.
    """
    if len(gold) == len(predicted) == 1 and gold[0].tokens == predicted[0].tokens:
        return {word: word for word in range(len(gold[0].words))}
    wanted, found = _words(gold), _words(predicted)
    shared_ends = {word.end for word in wanted} & {word.end for word in found}
    pairs: dict[int, int] = {}
    for ours, theirs in zip(_cut(wanted, shared_ends), _cut(found, shared_ends), strict=False):
        words = [*(wanted[n] for n in ours), *(found[n] for n in theirs)]
        fused = [word for word in words if word.shares_token]
        if fused:
            pairs |= _common_forms(_within(fused, wanted, ours), _within(fused, found, theirs))
        elif [wanted[n].end for n in ours] == [found[n].end for n in theirs]:
            pairs |= zip(theirs, ours, strict=True)
    return pairs


def token_spans(sentences: Sequence[Sentence]) -> list[tuple[int, int]]:
    """Each token's offsets in the sentences' text, without its white space."""
    lengths = (len(_spelling(token)) for sentence in sentences for token in sentence.tokens)
    return list(pairwise(accumulate(lengths, initial=0)))


@lru_cache(maxsize=1 << 14)
def plain_spelling(form: str) -> str:
    """Normalise the quotes, brackets and dashes that tokenisers and treebanks spell variously.

    >>> [plain_spelling(form) for form in ["’s", "``", "-LRB-", "…", "—"]]
    ["'s", "''", '(', '...', '--']
    """
    return _VARIANT.sub(lambda found: _PLAIN[found[0]], unicodedata.normalize("NFD", form))


def _spelling(token: Token) -> str:
    return "".join(token.form.split())


def _extend(gold: Sequence[str], start: int, unused: dict[int, str], other: int) -> Passage | None:
    """Add sentences to whichever side is behind, until both end at the same character."""
    ours, theirs, stop, other_stop = gold[start], unused[other], start + 1, other + 1
    while ours != theirs:
        if ours.startswith(theirs) and other_stop in unused:
            ours, theirs, other_stop = ours[len(theirs) :], unused[other_stop], other_stop + 1
        elif theirs.startswith(ours) and stop < len(gold):
            ours, theirs, stop = gold[stop], theirs[len(ours) :], stop + 1
        else:
            return None
    return Passage(range(start, stop), range(other, other_stop))


def _words(sentences: Sequence[Sentence]) -> list[_Word]:
    tokens = (token for sentence in sentences for token in sentence.tokens)
    return [
        _Word(start, end, form.lower(), bool(token.parts))
        for token, (start, end) in zip(tokens, token_spans(sentences), strict=True)
        for form in token.words
    ]


def _cut(words: list[_Word], ends: set[int]) -> list[range]:
    """The words' numbers, in runs that stop at each of `ends`."""
    stops = {word.end: number for number, word in enumerate(words, 1) if word.end in ends}
    return [range(*pair) for pair in pairwise([0, *stops.values()])]


def _within(fused: list[_Word], words: list[_Word], numbers: range) -> dict[int, str]:
    start, end = min(word.start for word in fused), max(word.end for word in fused)
    return {n: words[n].form for n in numbers if start <= words[n].start and words[n].end <= end}


def _common_forms(ours: dict[int, str], theirs: dict[int, str]) -> dict[int, int]:
    """A longest common subsequence, as our word's number for each of theirs."""
    row: list[dict[int, int]] = [{} for _ in range(len(theirs) + 1)]
    for our_number, form in ours.items():
        above, row = row, [{}]
        for column, (their_number, other) in enumerate(theirs.items()):
            paired = above[column] | {their_number: our_number} if form == other else {}
            row.append(max(above[column + 1], row[-1], paired, key=len))
    return row[-1]
