"""What every file format provides."""

import datetime
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import in_usual_order, is_own, is_relational, is_scheme
from parser_backend.problem import Problem

if TYPE_CHECKING:
    from parser_backend.schemes import Scheme

NO_PLACE = "that the format has no place for"
FURTHER = "besides the one that a sentence has room for"
UNREADABLE = "that cannot be read"
EMPTY = "that would look like no annotation"
NO_TOKENS = "without tokens"
"""Reasons for leaving out an annotation or a sentence. Each can follow a plural noun."""

Lack = Literal["spacing", "multiword tokens", "ids"]
WORDS_ONLY: tuple[Lack, ...] = ("spacing", "multiword tokens")


class Omission(NamedTuple):
    """Why annotations were not written, or sentences if there is no `layer`."""

    reason: str
    layer: str | None = None
    state: str = ""

    @property
    def phrase(self) -> str:
        """
        >>> Omission(UNREADABLE, "ud").phrase, Omission(NO_TOKENS).phrase
        ('`ud` annotations that cannot be read', 'sentences without tokens')
        """
        things = f"`{self.layer}` annotations" if self.layer else "sentences"
        return things if self.reason == NO_PLACE else f"{things} {self.reason}"


@dataclass
class Output:
    """A writer's options, and its account of what the format had no place for.

    With `add_ids`, sentences that came without an id are given one. With `alignments`, those that
    a file did not bring are written too. `date` is for formats that demand one, and `schemes` are
    the definitions of own schemes, by layer, where they are known.

    `left_out` counts everything by a plural phrase, such as "anaphora links". Whole annotations and
    sentences go through `omit` and `omit_sentence`, which also count them in `omitted`.
    `cautions` are faults of the written file as a whole.
    """

    add_ids: bool = False
    alignments: bool = False
    date: datetime.date = field(default_factory=datetime.date.today, compare=False)
    schemes: dict[str, "Scheme"] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    omitted: Counter[Omission] = field(default_factory=Counter)
    cautions: list[str] = field(default_factory=list)

    @property
    def details(self) -> Counter[str]:
        """What was left out, other than whole annotations and sentences."""
        whole = {omission.phrase for omission in self.omitted}
        return Counter({what: n for what, n in self.left_out.items() if n and what not in whole})

    @property
    def omitted_sentences(self) -> int:
        return sum(n for omission, n in self.omitted.items() if omission.layer is None)

    def omit(self, annotation: Annotation, reason: str) -> None:
        self._count(Omission(reason, annotation.layer, state_of(annotation)))

    def omit_sentence(self, reason: str, annotations: Iterable[Annotation | None] = ()) -> None:
        """Count a sentence as left out.

        `annotations` are those of the sentence that have not been counted yet.
        """
        self._count(Omission(reason))
        for annotation in filter(None, annotations):
            self.omit(annotation, f"of sentences {reason}")

    def tokenised(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items that have tokens. The others are counted as left out."""
        for item in items:
            if item.sentence.tokens:
                yield item
            else:
                self.omit_sentence(NO_TOKENS, item.annotations)

    def choose(self, item: Item, layer: str | None) -> Annotation | None:
        """The item's last readable annotation on `layer`. The others are counted as left out."""
        return self.choose_each(item, [layer])[0]

    def choose_each(self, item: Item, layers: Sequence[str | None]) -> list[Annotation | None]:
        """As `choose`, for a format that holds several layers."""
        chosen: dict[str | None, Annotation | None] = dict.fromkeys(layers)
        for annotation in item.annotations:
            if annotation.layer not in chosen:
                self.omit(annotation, NO_PLACE)
            elif annotation.value is None:
                self.omit(annotation, UNREADABLE)
            else:
                if earlier := chosen[annotation.layer]:
                    self.omit(earlier, FURTHER)
                chosen[annotation.layer] = annotation
        return list(chosen.values())

    def _count(self, omission: Omission) -> None:
        self.omitted[omission] += 1
        self.left_out[omission.phrase] += 1


def state_of(annotation: Annotation) -> str:
    return "draft" if annotation.draft else "predicted" if annotation.predicted else "done"


def own_layers(item: Item, relations: bool = False) -> tuple[str, ...]:
    """The own schemes on which the item is annotated, with or without those of relations."""
    is_wanted = is_scheme if relations else is_own
    own = [annotation.layer for annotation in item.annotations if is_wanted(annotation.layer)]
    return in_usual_order(own) if own else ()


class Roles(NamedTuple):
    """What a file's columns or tiers are read as. `chosen` has each role, with a name or None."""

    names: Sequence[str]
    chosen: Mapping[str, str | None]


@dataclass(frozen=True)
class Format:
    """A reader, a writer, and a way to recognise the format.

    `read` yields a problem in place of each item that it cannot use, and goes on. `write` yields
    text piece by piece, and marks an annotation that is `predicted` wherever the format can.
    `sniff` rates the opening lines of a file from 0 (not this format) to 1 (surely this one).
    `options` are the choices among its layers' options that suit it.

    `lacks` names what it cannot say of a sentence. With `one_layer`, a file holds only one of the
    layers that the format carries. `unread` names what a record of this format (see `originals`)
    holds besides the layers, which other formats therefore lose.

    `roles` is for a format whose columns or tiers have names. `Source.roles` overrules its choices.

    A format of several files has `files`, which yields each one's path and text. `scheme` gives the
    scheme that a source declares, and a function that widens a scheme to accept its annotations.
    """

    name: str
    title: str
    extension: str
    layers: tuple[str, ...]
    sniff: Callable[[list[str]], float]
    read: Callable[[Source], Iterator[Item | Problem]]
    write: Callable[[Iterable[Item], Output], Iterator[str]]
    options: Mapping[str, str] = field(default_factory=dict)
    own_schemes: bool = False
    lacks: Collection[Lack] = ()
    one_layer: bool = False
    unread: Callable[[str], Iterable[str]] = lambda _record: ()
    roles: Callable[[Source], Roles] | None = None
    relations: bool = False
    files: Callable[[Iterable[Item], Output], Iterator[tuple[str, str]]] | None = None
    scheme: Callable[[Source], "tuple[Scheme, Callable[[Scheme], Scheme]] | None"] | None = None

    def carries(self, layer: str) -> bool:
        if is_relational(layer):
            return self.relations
        return layer in self.layers or (self.own_schemes and is_own(layer))
