"""Which sentences of two files are the same, where their words need not be."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from difflib import SequenceMatcher

from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_LEAST_LIKENESS = 0.6


def pair_sentences(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> dict[int, int]:
    """For the numbers of gold sentences, those of their counterparts.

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
    """Tokenisers change spaces, case and punctuation: `X-ray` may become `x @-@ ray`."""
    text = sentence.text.casefold()
    return "".join(filter(str.isalnum, text)) or "".join(text.split())


def _may_be_the_same(one: Sentence, other: Sentence) -> bool:
    """Unrelated files may well number their sentences alike."""
    ours, theirs = _letters(one), _letters(other)
    if ours == theirs or not ours or not theirs:
        return True
    return SequenceMatcher(None, ours, theirs, autojunk=False).ratio() >= _LEAST_LIKENESS
