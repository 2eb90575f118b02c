"""The parser: text to sentences and tokens, and tokens to annotations on any of its layers."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property, lru_cache, partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

from parser_backend.item import Item
from parser_backend.layers import LAYER_NAMES, in_usual_order
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER, Manifest, has_own_heads
from parser_backend.model.threads import (
    give_back_memory,
    rare_garbage_collection,
    share_decode_lock,
)
from parser_backend.options import narrowed
from parser_backend.pipeline.stages import (
    EncoderStage,
    PipelineStage,
    PredictionStage,
    StagePlan,
    encode,
)
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence
from parser_backend.tokenising import rules
from parser_backend.tokenising.paragraphs import Segmenter, in_parts, segment_items

if TYPE_CHECKING:
    from parser_backend.model.network import Network, Scores
    from parser_backend.pipeline.plugins import Plugin

# A stream of items, worked on a batch at a time by several threads, with its order kept.


# Enough to sort sentences by length with little padding, and few enough to stream.
_CHARACTERS_PER_BATCH = 16_000
_ITEMS_PER_BATCH = 400
_FEW_CHARACTERS = 2000
"""They take too little memory to be worth giving back."""


def in_batches(
    work: Callable[[list[Item]], list[Item]], items: Iterable[Item], threads: int
) -> Iterator[Item]:
    """Run `work` on batches in threads, keeping the order. Only the caller's thread reads `items`.

    A thread for each batch does better than sharing out each matrix product: while one decodes in
    Python, the others are in the encoder, and none spins waiting on a busy machine.
    """
    pool = ThreadPoolExecutor(threads, "parser", initializer=share_decode_lock, initargs=(Lock(),))
    begun: deque[Future[list[Item]]] = deque()
    characters = 0
    try:
        for batch in _batches(items):
            characters += sum(len(item.sentence.text) for item in batch)
            begun.append(pool.submit(rare_garbage_collection()(work), batch))
            # Some wait their turn, so that no thread is idle while the caller reads or writes.
            if len(begun) >= 2 * threads - 1:
                yield from begun.popleft().result()
        while begun:
            yield from begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        if characters > _FEW_CHARACTERS:
            give_back_memory()


def _batches(items: Iterable[Item]) -> Iterator[list[Item]]:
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


STYLES = ("ud", "tweet")

_MOST_USEFUL_THREADS = 4
"""Decoding holds Python's lock, so more would only wait."""
_REMEMBERED_SENTENCES = 64


class Parser:
    """Parses text with the bundled model, or the one in the folder `model`, loaded on first use.

    `plugins` names installed stages, which take the model's place on the layers that they provide.

    >>> [item] = Parser().parse("Cats don't swim.", layers=["ud"])
    >>> item.sentence.words
    ('Cats', 'do', "n't", 'swim', '.')
    >>> [row.deprel for row in item.annotation("ud").value.words]
    ['nsubj', 'aux', 'advmod', 'root', 'punct']
    """

    def __init__(
        self, model: Path | None = None, threads: int | None = None, plugins: Sequence[str] = ()
    ) -> None:
        self._folder = model or BUNDLED_MODEL
        self._plugin_names = tuple(dict.fromkeys(plugins))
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
        """The layers that the model has heads for, or that a plug-in provides."""
        return in_usual_order(self.stages())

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
        segmenter, keeps_posts = self._segmenter(style, language), style == "tweet"
        return in_batches(
            lambda batch: [*segment_items(batch, segmenter, keeps_posts)],
            in_parts(items),
            self._threads,
        )

    def annotate(
        self,
        items: Iterable[Item],
        layers: Sequence[str],
        keep: bool = False,
        options: Mapping[str, str] | None = None,
        language: str | None = None,
    ) -> Iterator[Item]:
        """Replace each layer's annotations by a prediction, or with `keep` complete the last one.

        A sentence that cannot be parsed comes back in its place, with a problem that says why.
        `options` are the layers' own, such as `{"frames.inventory": "propbank"}`. Given a
        `language` that the model is not for, only plug-ins run.
        """
        stages = self.stages(keep, options, language)
        for layer in layers:
            if layer not in in_usual_order(stages):
                raise unknown_name("layer", layer, in_usual_order(stages))
        if not layers:
            return iter(items)
        parsed = in_batches(StagePlan(layers, stages).annotate, items, self._threads)
        return parsed if options is None else (narrowed(item, options) for item in parsed)

    def stages(
        self,
        keep: bool = False,
        options: Mapping[str, str] | None = None,
        language: str | None = None,
        singly: bool = False,
    ) -> dict[str, PipelineStage]:
        """Build the stages that `annotate` can run, by what they provide."""
        stages: dict[str, PipelineStage] = {}
        if language is None or self.applies_to(language):
            scores = f"the scores of {self._folder}"
            network = partial(self._network, PARSER)
            stages[scores] = encoding = EncoderStage(self.name, scores, network, singly)
            served = {head.partition(".")[0] for head in self._manifest.heads}
            for layer in in_usual_order(served | self._own_heads):
                own_heads = layer in self._own_heads
                stages[layer] = PredictionStage(encoding, layer, own_heads, keep, options)
        if self._plugin_names:
            from parser_backend.pipeline.plugins import plugin_stages

            stages |= plugin_stages(self._plugins, keep)
        return stages

    def scores(self, sentence: Sentence) -> "Scores":
        """Encode a sentence for `Layer.predict`. The latest few are cached, for all threads."""
        return self._scores_of(sentence.words)

    def parse(
        self, text: str, layers: Sequence[str] | None = None, style: str = "ud"
    ) -> list[Item]:
        """Split a running text into sentences, and annotate them on `layers` or else on all."""
        paragraph = Item(Sentence(text), running_text=True)
        sentences = self.segment([paragraph], style, self._manifest.language)
        return list(self.annotate(sentences, self.layers if layers is None else layers))

    @cached_property
    def _manifest(self) -> Manifest:
        return Manifest.read(self._folder / PARSER)

    @cached_property
    def _own_heads(self) -> set[str]:
        return {layer for layer in LAYER_NAMES if has_own_heads(self._folder, layer)}

    @cached_property
    def _plugins(self) -> list["Plugin"]:
        from parser_backend.pipeline.plugins import Plugin

        return [Plugin(name) for name in self._plugin_names]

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
            return lambda texts: [rules.sentences(rules.tweet_tokens(text)) for text in texts]
        if not self.applies_to(language) or not (self._folder / SEGMENTER).is_dir():
            return lambda texts: [rules.sentences(rules.plain_tokens(text)) for text in texts]

        def by_network(texts: Sequence[str]) -> Any:
            from parser_backend.tokenising.segmenter import segment  # It brings NumPy with it.

            return segment(self._network(SEGMENTER), texts)

        return by_network
