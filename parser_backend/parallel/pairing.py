"""Pairing the sentences of a text with those of its translation."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import log
from statistics import median
from typing import NamedTuple

from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

PAIRING_KEYS = PARALLEL_ID, ID, LINE = ("parallel_id", "id", "line")

_CLEAR_GAIN = 1.5
"""By how much the sentences' lengths must fit better after a shift, for it to be pointed out."""


class Pairing(NamedTuple):
    """The key that was used, and each pair's two indices, in the translation's order."""

    by: str
    pairs: list[tuple[int, int]]


class _Text(NamedTuple):
    name: str
    sentences: Sequence[Sentence | None]
    places: Sequence[str]

    def place(self, index: int) -> str:
        return f"{self.places[index] if self.places else f'sentence {index + 1:,}'} of {self.name}"

    def keys(self, by: str) -> list[str]:
        found = (s and (s.id if by == ID else s.get(by)) for s in self.sentences)
        return ["" if key is None else str(key).strip() for key in found]

    def is_blank(self, index: int) -> bool:
        sentence = self.sentences[index]
        return sentence is not None and not sentence.text.strip()


def pair_texts(
    source: Sequence[Sentence | None],
    target: Sequence[Sentence | None],
    by: str | None = None,
    names: tuple[str, str] = ("the source", "the translation"),
    places: tuple[Sequence[str], Sequence[str]] = ((), ()),
    on_empty: Callable[[str], object] | None = None,
) -> Pairing:
    """Pair each sentence with its translation, or raise InputError at the first place they part.

    Without `by`, the key is the first of `PAIRING_KEYS` that the texts have in common. `places`
    names each sentence for messages, as in `line 12`. None stands for one that could not be read,
    and is in no pair. Nor is an empty sentence, which is an error if its counterpart is not empty,
    unless `on_empty` is there to be told.

    >>> english, french = [Sentence("Yes.", id="a"), Sentence("No.", id="b")], [Sentence("Non.", id="b")]
    >>> pair_texts(english, [*french, Sentence("Oui.", id="a")])
    Pairing(by='id', pairs=[(1, 0), (0, 1)])
    >>> pair_texts(english, french)
    Traceback (most recent call last):
    parser_backend.problem.InputError: sentence 1 of the source has the id `a`, which the translation lacks
    """  # noqa: E501
    texts = _Text(names[0], source, places[0]), _Text(names[1], target, places[1])
    for text in texts:
        if not any(sentence and sentence.text.strip() for sentence in text.sentences):
            raise InputError(f"{text.name} has no text to pair")
    if by is None:
        shared = (k for k in (PARALLEL_ID, ID) if {*texts[0].keys(k)} & {*texts[1].keys(k)} - {""})
        by = next(shared, LINE)
    if by not in PAIRING_KEYS:
        raise unknown_name("way of pairing", by, PAIRING_KEYS)
    pairs = []
    for pair in _by_line(*texts) if by == LINE else _by_key(*texts, by):
        if fault := _one_is_empty(*texts, *pair):
            if on_empty is None:
                raise InputError(fault)
            on_empty(fault)
        elif source[pair[0]] and target[pair[1]] and not texts[0].is_blank(pair[0]):
            pairs.append(pair)
    return Pairing(by, pairs)


def _one_is_empty(source: _Text, target: _Text, ours: int, theirs: int) -> str:
    if source.is_blank(ours) == target.is_blank(theirs):
        return ""
    places = source.place(ours), target.place(theirs)
    empty, other = places if source.is_blank(ours) else places[::-1]
    return f"{empty} is empty, but {other} is not"


def _by_line(source: _Text, target: _Text) -> list[tuple[int, int]]:
    short, long = sorted((source, target), key=lambda text: len(text.sentences))
    size = len(short.sentences)
    if size == len(long.sentences):
        return [(index, index) for index in range(size)]
    slip = _likely_slip(short, long)
    empties = (
        _one_is_empty(source, target, n, n) for n in range(size if slip is None else slip + 1)
    )
    first = next(filter(None, empties), "")
    if not first and slip is not None:
        first = f"going by the sentences' lengths, they part at {long.place(slip)}"
    counts = (
        f"{source.name} has {len(source.sentences):,}, and {target.name} {len(target.sentences):,}"
    )
    first = first or f"{long.place(size)} is the first without a counterpart"
    raise InputError(f"the texts differ in their number of sentences ({counts}): {first}")


def _likely_slip(short: _Text, long: _Text) -> int | None:
    """Find where the longer text's extra sentences begin, if that is clearly before its end."""
    ours, theirs = ([log(len(s.text) + 5 if s else 5) for s in x.sentences] for x in (short, long))
    ratio, extra = median(theirs) - median(ours), len(theirs) - len(ours)
    gains = [
        abs(theirs[n] - length - ratio) - abs(theirs[n + extra] - length - ratio)
        for n, length in enumerate(ours)
    ]
    from_end = list(accumulate(reversed(gains)))
    best = max(from_end)
    return len(ours) - 1 - from_end.index(best) if best > _CLEAR_GAIN else None


def _by_key(source: _Text, target: _Text, by: str) -> list[tuple[int, int]]:
    ours, theirs = _indices(source, by), _indices(target, by)
    faults = []
    for text, own, other, known in ((source, ours, target, theirs), (target, theirs, source, ours)):
        lacking = [key for key in own if key not in known]
        # Each sentence that could not be read may be the counterpart of one.
        if len(lacking) > sum(sentence is None for sentence in other.sentences):
            index = own[key := lacking[0]]
            faults.append(
                (index, f"{text.place(index)} has the {by} `{key}`, which {other.name} lacks")
            )
    if faults:
        raise InputError(min(faults)[1])
    return [(ours[key], index) for key, index in theirs.items() if key in ours]


def _indices(text: _Text, by: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, key in enumerate(text.keys(by)):
        if key in found:
            earlier = text.place(found[key])
            raise InputError(f"{text.place(index)} has the {by} `{key}`, as {earlier} does")
        if key:
            found[key] = index
        elif text.sentences[index] is not None:
            raise InputError(f"{text.place(index)} has no {by}: give it one, or pair by line")
    return found
