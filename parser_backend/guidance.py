"""What people have said, for the parser to decode around: on a sentence, and across a project."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

# What a project has accepted for words and phrases, so that the parser can offer it at once.


Phrase: TypeAlias = tuple[str, ...]

_USUAL_ABOVE = 0.5


class LabelledPhrase(NamedTuple):
    """Words of a sentence, and the concept, frame or kind of multiword that they have."""

    words: tuple[int, ...]
    label: str


class RecalledPhrase(NamedTuple):
    """`share` is how often these words had the label, of all the times that they occurred."""

    words: tuple[int, ...]
    label: str
    share: float

    @property
    def is_usual(self) -> bool:
        return self.share > _USUAL_ABOVE


class Memory:
    """Of one layer. Case is ignored, and a phrase is recognised only where it has no gap.

    >>> booting = LabelledPhrase((0,), "boot-02")
    >>> memory = Memory([(["Boot", "it"], [booting]), (["A", "boot"], [])])
    >>> list(memory.recall(["They", "boot"]))
    [RecalledPhrase(words=(1,), label='boot-02', share=0.5)]
    """

    def __init__(
        self, annotated: Iterable[tuple[Sequence[str], Iterable[LabelledPhrase]]] = ()
    ) -> None:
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

    def recall(self, forms: Sequence[str]) -> Iterator[RecalledPhrase]:
        """In the order of the sentence: longer phrases first, and then commoner labels."""
        for words, phrase in self._find(forms):
            for label, times in self._labels[phrase].most_common():
                yield RecalledPhrase(words, label, times / max(self._occurrences[phrase], times))

    def usual(self, forms: Sequence[str], taken: Iterable[int] = ()) -> Iterator[RecalledPhrase]:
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


Decision: TypeAlias = tuple[str, str]
"""A slot, and what fills it."""


@dataclass(frozen=True)
class Guidance:
    """Rejections bind the parser. The rest only sways it."""

    rejected: Collection[Decision] = ()
    finished: Mapping[str, Any] = field(default_factory=dict)
    """The sentence's final values on other layers, by layer."""
    memory: Memory = field(default_factory=Memory)


class EditIntent(NamedTuple):
    """What a person meant by a gesture. Whatever else it changed merely followed."""

    decided: Collection[str] = ()
    rejected: Collection[Decision] = ()

    @classmethod
    def from_difference(cls, before: Mapping[str, str], after: Mapping[str, str]) -> "EditIntent":
        """Each new decision is theirs, and each that is gone is rejected.

        >>> EditIntent.from_difference({"a": "1", "b": "2", "c": "3"}, {"a": "1", "b": "4"})
        EditIntent(decided=['b'], rejected=[('c', '3')])
        """
        decided = [slot for slot, value in after.items() if before.get(slot) != value]
        return cls(decided, [(slot, value) for slot, value in before.items() if slot not in after])
