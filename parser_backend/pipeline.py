"""The parser: text to sentences and tokens, and tokens to annotations on any of its layers."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from parser_backend.item import Item
from parser_backend.layers import LAYER_NAMES
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER, Manifest
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence
from parser_backend.stages import Encoding, Predicting, Work, in_running_order
from parser_backend.tokenising import learned, rules
from parser_backend.tokenising.items import Segmenter, segment_items

if TYPE_CHECKING:
    from parser_backend.model.network import Network

STYLES = ("ud", "tweet")

_CHARACTERS_PER_BATCH = 20_000
_ITEMS_PER_BATCH = 500


class Parser:
    """The bundled model, or the one in the folder `model`. It is loaded on first use.

    >>> [item] = Parser().parse("Cats don't swim.", layers=["ud"])
    >>> item.sentence.words
    ('Cats', 'do', "n't", 'swim', '.')
    >>> [row.deprel for row in item.annotation("ud").value.words]
    ['nsubj', 'aux', 'advmod', 'root', 'punct']
    """

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None:
        self._folder = model or BUNDLED_MODEL
        self._threads = threads
        self._networks: dict[str, Network] = {}
        self._loading = Lock()

    @property
    def name(self) -> str:
        """The model's name with its version, which is the author of its predictions."""
        return f"{self._manifest.name}-{self._manifest.version}"

    @property
    def layers(self) -> tuple[str, ...]:
        """The layers that the model has heads for. A head's name begins with its layer's."""
        served = {head.partition(".")[0] for head in self._manifest.heads}
        return tuple(layer for layer in LAYER_NAMES if layer in served)

    def applies_to(self, language: str) -> bool:
        """Whether the model is for the language of this BCP 47 code.

        >>> Parser().applies_to("en-GB"), Parser().applies_to("fr")
        (True, False)
        """
        return language.replace("_", "-").partition("-")[0].lower() == self._manifest.language

    def segment(
        self, items: Iterable[Item], style: str = "ud", language: str = "en"
    ) -> Iterator[Item]:
        """Split running text into sentences, and tokenise each sentence that has no tokens."""
        segmenter = self._segmenter(style, language)
        return (item for batch in _batches(items) for item in segment_items(batch, segmenter))

    def annotate(
        self, items: Iterable[Item], layers: Sequence[str], keep: bool = False
    ) -> Iterator[Item]:
        """Replace each layer's annotations by a prediction, or with `keep` complete the last one.

        A sentence that cannot be parsed comes back in its place, with a problem that says why.
        """
        for layer in layers:
            if layer not in self.layers:
                raise unknown_name("layer", layer, self.layers)
        return self._annotated(items, layers, keep) if layers else iter(items)

    def parse(
        self, text: str, layers: Sequence[str] | None = None, style: str = "ud"
    ) -> list[Item]:
        """The sentences of a running text, annotated on `layers` or else on all."""
        paragraph = Item(Sentence(text), running_text=True)
        sentences = self.segment([paragraph], style, self._manifest.language)
        return list(self.annotate(sentences, self.layers if layers is None else layers))

    @cached_property
    def _manifest(self) -> Manifest:
        return Manifest.read(self._folder / PARSER)

    def _network(self, name: str) -> "Network":
        # Imported late, since commands that never parse should not wait for onnxruntime.
        from parser_backend.model.network import Network

        with self._loading:
            if name not in self._networks:
                self._networks[name] = Network(self._folder / name, self._threads)
            return self._networks[name]

    def _segmenter(self, style: str, language: str) -> Segmenter:
        if style not in STYLES:
            raise unknown_name("token style", style, STYLES)
        if style == "tweet":
            return lambda texts: [rules.posts(text, rules.tweet_tokens(text)) for text in texts]
        if not self.applies_to(language):
            return lambda texts: [rules.sentences(rules.plain_tokens(text)) for text in texts]
        return lambda texts: learned.segment(self._network(SEGMENTER), texts)

    def _annotated(
        self, items: Iterable[Item], layers: Sequence[str], keep: bool
    ) -> Iterator[Item]:
        predicting = [Predicting(layer, self.name, keep) for layer in layers]
        stages = in_running_order([Encoding(self._network(PARSER)), *predicting])
        for batch in _batches(items):
            works = [Work(item) for item in batch]
            for stage in stages:
                stage.run(works)
            yield from (work.item for work in works)


def _batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    """Enough items at a time to sort them by length, and few enough to stream."""
    batch: list[Item] = []
    characters = 0
    for item in items:
        batch.append(item)
        characters += len(item.sentence.text)
        if characters >= _CHARACTERS_PER_BATCH or len(batch) >= _ITEMS_PER_BATCH:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch
