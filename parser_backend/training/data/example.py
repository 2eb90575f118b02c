"""What the networks learn from: words, and the right answer for some of the heads."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from parser_backend.model.manifest import HeadDescription, HeadKind


@dataclass(frozen=True)
class Target:
    """One head's answers, a word at a time: a label, a parent (0 is the root), or both."""

    labels: Sequence[str | None] | None = None
    """None among the labels means that the answer for that word is not known."""
    parents: Sequence[int] | None = None
    weight: float = 1.0

    @property
    def kind(self) -> HeadKind:
        """The kind of head that can learn this."""
        if self.parents is None:
            return "word_labels"
        return "arcs" if self.labels is None else "arc_labels"


@dataclass(frozen=True)
class Example:
    """A text with targets by the name of their head. A new name here makes a new head."""

    forms: Sequence[str]
    targets: Mapping[str, Target]
    glued: Sequence[bool] | None = None


def describe_heads(
    examples: Iterable[Example], known: Mapping[str, HeadDescription]
) -> dict[str, HeadDescription]:
    """The heads that the examples call for. Known labels keep their places.

    >>> example = Example(["Go", "!"], {"tags": Target(labels=["V", ","])})
    >>> describe_heads([example], {"tags": HeadDescription("word_labels", ("V", "N"))})
    {'tags': HeadDescription(kind='word_labels', labels=('V', 'N', ','))}
    """
    kinds: dict[str, HeadKind] = {}
    seen: dict[str, set[str]] = defaultdict(set)
    for example in examples:
        for name, target in example.targets.items():
            kinds[name] = target.kind
            seen[name].update(label for label in target.labels or () if label is not None)
    heads = dict(known)
    for name, kind in kinds.items():
        old = known[name].labels if name in known else ()
        heads[name] = HeadDescription(kind, (*old, *sorted(seen[name].difference(old))))
    return heads
