"""What a release says of itself. It is stored, so a new field needs a default."""

from typing import Annotated

from msgspec import Meta, Struct, field

from annotator.store.tables import AuthorKind


class Wish(Struct):
    """What is asked for. Without `layers`, those that are switched on."""

    name: str
    description: str = ""
    licence: str = ""
    source: str = "final"
    layers: list[str] = field(default_factory=list)


class LayerFacts(Struct):
    """Of its `decisions`, a model made those that are `unreviewed` or that a person `accepted`."""

    title: str
    sentences: dict[str, int] = field(default_factory=dict)
    decisions: int = 0
    unreviewed: int = 0
    accepted: int = 0
    agreement: dict[str, float | None] = field(default_factory=dict)

    def share(self, decisions: int) -> str:
        return f"{decisions / (self.decisions or 1):.1%}"


class Contributor(Struct):
    """`shared` counts other authors' annotations that agree with theirs, or followed them."""

    name: str
    kind: AuthorKind
    annotations: int
    shared: int = 0


class File(Struct):
    path: Annotated[str, Meta(pattern=r"^([\w-]+/)?[\w-]+(\.\w+)?\Z")]
    size: int
    sha256: str


class Facts(Struct):
    """`sentences` and `words` are by split. `size` is the zip's."""

    wish: Wish
    corpus: str
    language: str
    sentences: dict[str, int] = field(default_factory=dict)
    words: dict[str, int] = field(default_factory=dict)
    layers: dict[str, LayerFacts] = field(default_factory=dict)
    contributors: list[Contributor] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    size: int = 0

    @property
    def total(self) -> int:
        return sum(self.sentences.values())

    def size_of(self, layer: str) -> int:
        return sum(self.layers[layer].sentences.values()) if layer in self.layers else 0
