"""Other people's parsers, run on our tokens: libraries that are installed, and their servers.

A library's model is named as a plug-in is, in the form `spacy:en_core_web_sm`.
"""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple, Protocol, cast

from parser_backend.sentence import Sentence


class Adapter(Protocol):
    """A library's loaded model. `layers` are those that it predicts."""

    layers: list[str]

    def predict(self, layer: str, sentences: Sequence[Sentence]) -> list[str]:
        """Each sentence's annotation, in the layer's notation."""


class Library(NamedTuple):
    """`package` is its name for pip, and `models` says how to name one of its models."""

    title: str
    package: str
    models: str

    @property
    def is_installed(self) -> bool:
        names = self.package.split(".")
        return all(find_spec(".".join(names[: n + 1])) for n in range(len(names)))


LIBRARIES = {
    "spacy": Library("spaCy", "spacy", "an installed model, such as en_core_web_sm, or a folder"),
    "stanza": Library(
        "Stanza", "stanza", "a downloaded language, such as fr or fr/gsd, or a folder"
    ),
    "udpipe": Library("UDPipe", "ufal.udpipe", "a .udpipe file"),
}


def library_of(plugin: str) -> Library | None:
    """
    >>> library_of("spacy:en_core_web_sm").title, library_of("gazetteer")
    ('spaCy', None)
    """
    library, colon, _ = plugin.partition(":")
    return LIBRARIES.get(library) if colon else None


def load_adapter(plugin: str) -> Adapter:
    library, _, model = plugin.partition(":")
    return cast("Adapter", import_module(f"{__name__}.{library}").Model(model))
