"""What people have annotated or rejected, in the form in which the parser takes it into account."""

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
    """A known phrase in a new sentence. `share` is how often its occurrences had the label."""

    words: tuple[int, ...]
    label: str
    share: float

    @property
    def is_usual(self) -> bool:
        return self.share > _USUAL_ABOVE


class Memory:
    """The phrases that a corpus has labelled on one layer.

    Case is ignored, and a phrase is recognised only where it has no gap.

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

    def __bool__(self) -> bool:
        return bool(self._labels)

    def labels_of(self, form: str) -> Mapping[str, int]:
        """How often a single word has had each label."""
        return self._labels.get((form.lower(),), {})

    def recall(self, forms: Sequence[str]) -> Iterator[RecalledPhrase]:
        """Find known phrases, in sentence order: longer ones first, and then commoner labels."""
        for words, phrase in self._find(forms):
            for label, times in self._labels[phrase].most_common():
                yield RecalledPhrase(words, label, times / max(self._occurrences[phrase], times))

    def usual(self, forms: Sequence[str], taken: Iterable[int] = ()) -> Iterator[RecalledPhrase]:
        """Find phrases that usually have their label, and overlap no other and no `taken` word."""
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
    """What a prediction takes into account. Rejections are binding, and the rest are hints."""

    rejected: Collection[Decision] = ()
    finished: Mapping[str, Any] = field(default_factory=dict)
    """The sentence's final values on other layers, by layer."""
    memory: Memory = field(default_factory=Memory)
    closed_sets: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """The layer's label sets that the corpus has closed, by name. These are binding too."""

    def __bool__(self) -> bool:
        return bool(self.rejected or self.finished or self.memory or self.closed_sets)


class EditIntent(NamedTuple):
    """The decisions that a person made or rejected with an edit, without its side effects."""

    decided: Collection[str] = ()
    rejected: Collection[Decision] = ()

    @classmethod
    def from_difference(cls, before: Mapping[str, str], after: Mapping[str, str]) -> "EditIntent":
        """Take each new decision as the person's, and each that is gone as rejected.

        >>> EditIntent.from_difference({"a": "1", "b": "2", "c": "3"}, {"a": "1", "b": "4"})
        EditIntent(decided=['b'], rejected=[('c', '3')])
        """
        decided = [slot for slot, value in after.items() if before.get(slot) != value]
        return cls(decided, [(slot, value) for slot, value in before.items() if slot not in after])
