"""The parser: text to sentences and tokens, and tokens to annotations on any of its layers."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, cached_property, lru_cache, partial
from itertools import chain
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, TypeVar

from parser_backend.document_prediction import by_document, usual_among
from parser_backend.item import Item
from parser_backend.layers import DOCUMENT_LAYERS, LAYER_NAMES, in_usual_order
from parser_backend.model.languages import (
    ENGLISH,
    MULTILINGUAL,
    MULTILINGUAL_MODEL,
    has_context,
    primary,
)
from parser_backend.model.manifest import (
    BUNDLED_MODEL,
    PARSER,
    PIVOT,
    SEGMENTER,
    Manifest,
    has_own_heads,
    read_table,
)
from parser_backend.model.threads import (
    give_back_memory,
    rare_garbage_collection,
    share_decode_lock,
)
from parser_backend.options import narrowed
from parser_backend.pipeline.document_stages import document_stages
from parser_backend.pipeline.pivot_stage import PivotStage
from parser_backend.pipeline.stages import (
    EncoderStage,
    PipelineStage,
    PredictionStage,
    StagePlan,
    encode,
)
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence, Token
from parser_backend.tokenising import rules
from parser_backend.tokenising.letters import keeping_letters
from parser_backend.tokenising.paragraphs import Segmenter, in_parts, segment_items
from parser_backend.tokenising.splits import KnownSplits

if TYPE_CHECKING:
    from parser_backend.model.network import Network, Scores
    from parser_backend.pipeline.plugins import Plugin
    from parser_backend.pivot.translator import Translator
    from parser_backend.tokenising.learned import Tokeniser

T = TypeVar("T")

# A stream of items, worked on a batch at a time by several threads, with its order kept.


# Enough to sort sentences by length with little padding, and few enough to stream.
_CHARACTERS_PER_BATCH = 16_000
_ITEMS_PER_BATCH = 400
_FEW_CHARACTERS = 2000
"""They take too little memory to be worth giving back."""


def in_batches(
    work: Callable[[list[Item]], list[T]], items: Iterable[Item], threads: int
) -> Iterator[T]:
    """Run `work` on batches in threads, keeping the order. Only the caller's thread reads `items`.

    A thread for each batch does better than sharing out each matrix product: while one decodes in
    Python, the others are in the encoder, and none spins waiting on a busy machine.
    """
    pool = ThreadPoolExecutor(threads, "parser", initializer=share_decode_lock, initargs=(Lock(),))
    begun: deque[Future[list[T]]] = deque()
    characters = 0
    try:
        for batch in item_batches(items):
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


def item_batches(items: Iterable[Item]) -> Iterator[list[Item]]:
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

_WITH_OWN_HEADS = {"amr", "frames"}
"""Their heads in the parser only shape its encoder."""
_MOST_USEFUL_THREADS = 4
"""Decoding holds Python's lock, so more would only wait."""
_REMEMBERED_SENTENCES = 64
_REMEMBERED_LANGUAGES = 6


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
        self._is_bundled = model is None
        self._language = ""
        """The one that a multilingual model reads."""
        self._general: Parser | None = None
        self._for_language = lru_cache(_REMEMBERED_LANGUAGES)(self._make_for)
        self._networks: dict[Path, Network] = {}
        self._bound: Network | None = None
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

    @property
    def usual_layers(self) -> tuple[str, ...]:
        """The layers to predict if none is asked for."""
        return tuple(usual_among(self.layers))

    @cached_property
    def pivot_layers(self) -> tuple[str, ...]:
        """The layers that are parsed through English. `scores` cannot complete them."""
        return tuple(layer for layer in LAYER_NAMES if has_own_heads(self._folder / PIVOT, layer))

    def applies_to(self, language: str) -> bool:
        """Whether the model is for the language of this BCP 47 code.

        >>> Parser().applies_to("en-GB"), Parser().applies_to("fr")
        (True, False)
        """
        own = self._language or self._manifest.language
        return own in (primary(language), MULTILINGUAL)

    def for_language(self, language: str) -> "Parser":
        """Give the parser of a language, whose model is loaded only when it first parses.

        For any language but English, the bundled model is the multilingual one.

        >>> Parser().for_language("de-AT").name, Parser().for_language("de").layers
        ('sembank-mul-1', ('gfl', 'ud'))
        """
        general, code = self._general or self, primary(language)
        if general._is_bundled:
            return general if code == ENGLISH else general._for_language(code)
        return (
            general._for_language(code) if general._manifest.language == MULTILINGUAL else general
        )

    def segment(
        self,
        items: Iterable[Item],
        style: str = "ud",
        language: str | None = None,
        *,
        examples: Callable[[], Iterable[Sentence]] = tuple,
        letters: str = "",
    ) -> Iterator[Item]:
        """Split running text into sentences, and tokenise each sentence that has no tokens.

        `examples` gives sentences whose tokens are to be followed, and is called only if need be.
        `letters` are marks that count as letters, such as an apostrophe for the glottal stop.
        """
        language = language or self._language or self._manifest.language
        splits = cache(lambda: KnownSplits(examples()))
        segmenter = self.for_language(language)._segmenter(style, language, splits, letters)
        keeps_posts = style == "tweet"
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
        `options` are the layers' own, such as `{"frames.inventory": "propbank"}`. `language`
        chooses among the bundled models. If a model of your own is not for it, only plug-ins run.
        """
        stages = self.stages(keep, options, language)
        for layer in layers:
            if layer not in stages and not self._is_bundled and has_own_heads(BUNDLED_MODEL, layer):
                lack = f"`{self.name}` has no heads for the layer `{layer}`"
                raise InputError(f"{lack}: use the bundled model")
            if layer not in in_usual_order(stages):
                raise unknown_name("layer", layer, in_usual_order(stages))
        if not layers:
            return iter(items)
        plan = StagePlan(layers, stages)
        parsed: Iterator[Item]
        if plan.reads_document:
            begun = in_batches(plan.begin, items, self._threads)
            documents = by_document(begun, lambda work: work.item.sentence)
            parsed = chain.from_iterable(map(plan.finish, documents))
        else:
            parsed = in_batches(plan.annotate, items, self._threads)
        return parsed if options is None else (narrowed(item, options) for item in parsed)

    def stages(
        self,
        keep: bool = False,
        options: Mapping[str, str] | None = None,
        language: str | None = None,
    ) -> dict[str, PipelineStage]:
        """Build the stages that `annotate` can run, by what they provide."""
        if language and (parser := self.for_language(language)) is not self:
            return parser.stages(keep, options, language)
        stages: dict[str, PipelineStage] = {}
        if language is None or self.applies_to(language):
            scores = f"the scores of {self._folder}"
            network = partial(self._network, PARSER)
            stages[scores] = encoding = EncoderStage(self.name, scores, network)
            served = {head.partition(".")[0] for head in self._manifest.heads} - _WITH_OWN_HEADS
            if has_context(self._folder / PARSER):
                served.add("gfl")  # It is drafted from the UD tree.
            if "amr" in self._own_heads:
                served.add("umr")  # It is drafted from the AMR.
            for layer in (predicted := in_usual_order(served | self._own_heads)):
                stage = PredictionStage(encoding, layer, layer in self._own_heads, keep, options)
                is_of_document = layer in DOCUMENT_LAYERS
                stages |= document_stages(stage, predicted) if is_of_document else {layer: stage}
            for layer in self.pivot_layers:
                english = partial(self._english_plan, layer, options)
                stages[layer] = PivotStage(
                    self.name, layer, lambda: self._translator, english, keep
                )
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
        """Split a running text into sentences, and annotate them on `layers` or the usual ones."""
        paragraph = Item(Sentence(text), running_text=True)
        sentences = self.segment([paragraph], style)
        return list(self.annotate(sentences, self.usual_layers if layers is None else layers))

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

    @cached_property
    def _english(self) -> "Parser":
        return Parser(self._folder / PIVOT, self._threads)

    def _english_plan(self, layer: str, options: Mapping[str, str] | None) -> StagePlan:
        return StagePlan([layer], self._english.stages(options=options))

    @cached_property
    def _translator(self) -> "Translator":
        from parser_backend.pivot.translator import PIVOT_TABLES, PivotTables, Translator

        tables = read_table(self._folder / PIVOT, PIVOT_TABLES, PivotTables)
        return Translator(tables, self._network(PARSER))

    def _network(self, name: str) -> "Network":
        # Imported late, since commands that never parse should not wait for onnxruntime.
        from parser_backend.model.network import Network

        folder = self._folder / name
        with self._loading:
            if folder not in self._networks:
                self._networks[folder] = Network(folder)
            if name == PARSER and self._language:
                self._bound = self._bound or self._networks[folder].in_language(self._language)
                return self._bound
            return self._networks[folder]

    def _encode(self, words: tuple[str, ...]) -> "Scores":
        return encode(self._network(PARSER), [words])[0]

    def _make_for(self, language: str) -> "Parser":
        folder = MULTILINGUAL_MODEL if self._is_bundled else self._folder
        parser = Parser(folder, self._threads, self._plugin_names)
        parser._language, parser._is_bundled = language, self._is_bundled
        parser._networks, parser._loading = self._networks, self._loading
        parser._general = self
        return parser

    def _segmenter(
        self, style: str, language: str, splits: Callable[[], KnownSplits], letters: str
    ) -> Segmenter:
        if style not in STYLES:
            raise unknown_name("token style", style, STYLES)

        def segment(texts: Sequence[str]) -> Iterable[Iterable[Sequence[Token]]]:
            known = splits()
            has_network = self.applies_to(language) and (self._folder / SEGMENTER).is_dir()
            if style == "ud" and has_network and not letters:
                from parser_backend.tokenising import segmenter  # It brings NumPy with it.

                found = zip(texts, segmenter.segment(self._network(SEGMENTER), texts), strict=True)
                return [[known.applied(text, x) for x in each] for text, each in found]
            tokens: Callable[[str], list[Token]] = rules.plain_tokens
            sentences: Callable[[Sequence[Token]], Iterable[Sequence[Token]]] = rules.sentences
            if style == "tweet":
                tokens = rules.tweet_tokens
            elif self.applies_to(language) and has_context(self._folder / PARSER):
                tokens, sentences = self._tokeniser.tokens, self._tokeniser.sentences
            tokens = keeping_letters(tokens, letters)
            return [sentences(known.applied(text, tokens(text))) for text in texts]

        return segment

    @cached_property
    def _tokeniser(self) -> "Tokeniser":
        from parser_backend.tokenising.learned import Tokeniser

        return Tokeniser.read(self._folder / PARSER, self._language or self._manifest.language)
