"""What a project has accepted for words and phrases, so that the parser can offer it at once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

Phrase: TypeAlias = tuple[str, ...]

_USUAL_ABOVE = 0.5


class Evocation(NamedTuple):
    """Words of a sentence, and the concept, frame or kind of multiword that they have."""

    words: tuple[int, ...]
    label: str


class Recollection(NamedTuple):
    """`share` is how often these words had the label, of all the times that they occurred."""

    words: tuple[int, ...]
    label: str
    share: float

    @property
    def is_usual(self) -> bool:
        return self.share > _USUAL_ABOVE


class Memory:
    """Of one layer. Case is ignored, and a phrase is recognised only where it has no gap.

    >>> memory = Memory([(["Boot", "it"], [Evocation((0,), "boot-02")]), (["A", "boot"], [])])
    >>> list(memory.recall(["They", "boot"]))
    [Recollection(words=(1,), label='boot-02', share=0.5)]
    """

    def __init__(self, annotated: Iterable[tuple[Sequence[str], Iterable[Evocation]]] = ()) -> None:
        self._labels: dict[Phrase, Counter[str]] = defaultdict(Counter)
        self._lengths: dict[str, set[int]] = defaultdict(set)
        sentences = []
        for forms, evocations in annotated:
            sentences.append(forms)
            for words, label in evocations:
                if phrase := tuple(forms[word].lower() for word in words):
                    self._labels[phrase][label] += 1
                    self._lengths[phrase[0]].add(len(phrase))
        self._occurrences = Counter(phrase for each in sentences for _, phrase in self._find(each))

    def recall(self, forms: Sequence[str]) -> Iterator[Recollection]:
        """In the order of the sentence: longer phrases first, and then commoner labels."""
        for words, phrase in self._find(forms):
            for label, times in self._labels[phrase].most_common():
                yield Recollection(words, label, times / max(self._occurrences[phrase], times))

    def usual(self, forms: Sequence[str], taken: Iterable[int] = ()) -> Iterator[Recollection]:
        """Those that are usual, and that share no word with `taken` or with each other."""
        used = set(taken)
        for each in self.recall(forms):
            if each.is_usual and used.isdisjoint(each.words):
                used.update(each.words)
                yield each

    def _find(self, forms: Sequence[str]) -> Iterator[tuple[tuple[int, ...], Phrase]]:
        keys = tuple(form.lower() for form in forms) if self._labels else ()
        for start, key in enumerate(keys):
            for length in sorted(self._lengths.get(key, ()), reverse=True):
                phrase = keys[start : start + length]
                if len(phrase) == length and phrase in self._labels:
                    yield tuple(range(start, start + length)), phrase
