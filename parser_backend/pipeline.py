"""The parser: text to sentences and tokens, and tokens to annotations on any of its layers."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from parser_backend.item import Item
from parser_backend.layers import LAYER_NAMES, in_usual_order
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER, Manifest, has_own_heads
from parser_backend.options import narrowed
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence
from parser_backend.stages import Encoding, Predicting, Stage, Work, encode, in_running_order
from parser_backend.streaming import in_batches
from parser_backend.tokenising import learned, rules
from parser_backend.tokenising.items import Segmenter, segment_items

if TYPE_CHECKING:
    from parser_backend.model import Scores
    from parser_backend.model.network import Network

STYLES = ("ud", "tweet")

_MOST_USEFUL_THREADS = 4
"""Decoding holds Python's lock, so more would only wait."""
_REMEMBERED_SENTENCES = 64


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
        self._threads = threads or min(os.cpu_count() or 1, _MOST_USEFUL_THREADS)
        self._networks: dict[str, Network] = {}
        self._loading = Lock()
        self._scores_of = lru_cache(_REMEMBERED_SENTENCES)(self._encode)

    @property
    def name(self) -> str:
        """The model's name with its version, which is the author of its predictions."""
        return f"{self._manifest.name}-{self._manifest.version}"

    @property
    def layers(self) -> tuple[str, ...]:
        """The layers that the model has heads for: in the parser, or in a folder of their own."""
        served = {head.partition(".")[0] for head in self._manifest.heads}
        return in_usual_order(served | self._own_heads)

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
        return in_batches(lambda batch: [*segment_items(batch, segmenter)], items, self._threads)

    def annotate(
        self,
        items: Iterable[Item],
        layers: Sequence[str],
        keep: bool = False,
        options: Mapping[str, str] | None = None,
    ) -> Iterator[Item]:
        """Replace each layer's annotations by a prediction, or with `keep` complete the last one.

        A sentence that cannot be parsed comes back in its place, with a problem that says why.
        `options` are the layers' own, such as `{"frames.inventory": "propbank"}`.
        """
        for layer in layers:
            if layer not in self.layers:
                raise unknown_name("layer", layer, self.layers)
        if not layers:
            return iter(items)
        predicting = [Predicting(layer, self.name, keep, options or {}) for layer in layers]
        parsed = in_batches(partial(self._annotate_batch, predicting), items, self._threads)
        return parsed if options is None else (narrowed(item, options) for item in parsed)

    def scores(self, sentence: Sentence) -> "Scores":
        """What `Layer.predict` decodes. The latest few are remembered, for any thread to share."""
        return self._scores_of(sentence.words)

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

    @cached_property
    def _own_heads(self) -> set[str]:
        return {layer for layer in LAYER_NAMES if has_own_heads(self._folder, layer)}

    def _network(self, name: str) -> "Network":
        # Imported late, since commands that never parse should not wait for onnxruntime.
        from parser_backend.model.network import Network

        with self._loading:
            if name not in self._networks:
                self._networks[name] = Network(self._folder / name)
            return self._networks[name]

    def _encode(self, words: tuple[str, ...]) -> "Scores":
        return encode(self._network(PARSER), [words])[0]

    def _segmenter(self, style: str, language: str) -> Segmenter:
        if style not in STYLES:
            raise unknown_name("token style", style, STYLES)
        if style == "tweet":
            return lambda texts: [rules.posts(text, rules.tweet_tokens(text)) for text in texts]
        if not self.applies_to(language):
            return lambda texts: [rules.sentences(rules.plain_tokens(text)) for text in texts]
        return lambda texts: learned.segment(self._network(SEGMENTER), texts)

    def _annotate_batch(self, predicting: Sequence[Stage], batch: list[Item]) -> list[Item]:
        network, works = self._network(PARSER), [Work(item) for item in batch]
        # Heads that do not fit the encoder are a fault of the model, and not of each sentence.
        for layer in self._own_heads.intersection(stage.provides for stage in predicting):
            network.layer_heads(layer)
        for stage in in_running_order([Encoding(network), *predicting]):
            stage.run(works)
        return [work.item for work in works]
