"""What every file format provides."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import is_own
from parser_backend.problem import Problem


@dataclass
class Output:
    """A writer's options, and its account of what the format had no place for.

    With `add_ids`, sentences that came without an id are given one. With `alignments`, those that
    a file did not bring are written too. `left_out` counts things by a plural phrase, such as
    "anaphora links". `cautions` are faults of the written file as a whole.
    """

    add_ids: bool = False
    alignments: bool = False
    left_out: Counter[str] = field(default_factory=Counter)
    cautions: list[str] = field(default_factory=list)

    def choose(self, item: Item, layer: str | None) -> Annotation | None:
        """The item's last readable annotation on `layer`. The others are counted as left out."""
        readable = [a for a in item.annotations if a.layer == layer and a.value is not None]
        chosen = readable[-1] if readable else None
        for annotation in item.annotations:
            if annotation is not chosen:
                kind = "unreadable" if annotation.value is None else "further"
                prefix = f"{kind} " if annotation.layer == layer else ""
                self.left_out[f"{prefix}`{annotation.layer}` annotations"] += 1
        return chosen

    def choose_each(self, item: Item, layers: Sequence[str]) -> list[Annotation | None]:
        """As `choose`, for a format that holds several layers."""
        by_layer: dict[str | None, list[Annotation]] = {layer: [] for layer in (*layers, None)}
        for annotation in item.annotations:
            by_layer.get(annotation.layer, by_layer[None]).append(annotation)
        shares = {layer: replace(item, annotations=tuple(own)) for layer, own in by_layer.items()}
        return [self.choose(share, layer) for layer, share in shares.items()][:-1]


@dataclass(frozen=True)
class Format:
    """A reader, a writer, and a way to recognise the format.

    `read` yields a problem in place of each item that it cannot use, and goes on. `write` yields
    text piece by piece, and marks an annotation that is `predicted` wherever the format can.
    `sniff` rates the opening lines of a file from 0 (not this format) to 1 (surely this one).
    `options` are the choices among its layers' options that suit it.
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

    def carries(self, layer: str) -> bool:
        return layer in self.layers or (self.own_schemes and is_own(layer))
