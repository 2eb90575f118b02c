"""Parsing text that is in no corpus, for `annotator parse`, `annotator draw` and the API."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from annotator.process_pool import in_processes
from parser_backend.document_prediction import usual_among
from parser_backend.formats.base import Format
from parser_backend.formats.losses import lost_by_replacing
from parser_backend.item import Annotation, Item
from parser_backend.layers import DOCUMENT_LAYERS, in_usual_order
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.options import check_options, letters_of
from parser_backend.pipeline.parser import Parser, item_batches
from parser_backend.problem import InputError
from parser_backend.tokenising.paragraphs import in_parts


@dataclass(frozen=True)
class ParseTextRequest:
    """The `format` that the result is meant for gives the default layers and options.

    With `keep`, existing annotations are completed, and not replaced.
    """

    layers: Sequence[str] | None = None
    format: Format | None = None
    token_style: str = "ud"
    language: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    keep: bool = False

    @property
    def all_options(self) -> dict[str, str]:
        return {**(self.format.options if self.format else {}), **self.options}

    def layers_for(self, parser: Parser) -> list[str]:
        """The layers asked for, or else all that the parser predicts and the format carries."""
        if self.layers is not None:
            return list(dict.fromkeys(self.layers))
        available = in_usual_order(parser.stages(language=self.language))
        carried = [layer for layer in available if not self.format or self.format.carries(layer)]
        return usual_among(carried)

    def can_be_parsed(self, parser: Parser) -> bool:
        """Whether the language's model has the layers asked for, or any that the format carries."""
        layers, available = self.layers_for(parser), parser.stages(language=self.language)
        has_none_to_carry = self.format is not None and not self.format.layers
        return all(layer in available for layer in layers) and bool(layers or has_none_to_carry)

    def check_language(self, parser: Parser) -> None:
        """Refuse a request that the parser could meet in English, but not in its language."""
        if not self.can_be_parsed(parser) and replace(self, language=None).can_be_parsed(parser):
            layers = " and ".join(
                f"`{x}`" for x in in_usual_order(parser.stages(language=self.language))
            )
            raise InputError(
                f"in the language `{self.language}`, the parser predicts only {layers}"
            )


@dataclass
class Replaced:
    """What predictions replaced: `annotations` by layer, and `extras` that came with them."""

    annotations: Counter[str] = field(default_factory=Counter)
    extras: Counter[str] = field(default_factory=Counter)

    def counting(self, items: Iterable[Item], layers: Container[str]) -> Iterator[Item]:
        for item in items:
            self.annotations.update(each.layer for each in item.annotations if each.layer in layers)
            self.extras.update(lost_by_replacing(item, layers))
            yield item


def parse_items(
    parser: Parser,
    items: Iterable[Item],
    request: ParseTextRequest,
    replaced: Replaced | None = None,
) -> Iterator[Item]:
    """Segment and annotate the items, as a stream. `replaced` counts what that overwrites."""
    check_options(request.options)
    request.check_language(parser)
    layers = request.layers_for(parser)
    sentences = parser.segment(
        items, request.token_style, request.language, letters=letters_of(request.options)
    )
    if replaced is not None and not request.keep:
        sentences = replaced.counting(sentences, layers)
    return parser.annotate(sentences, layers, request.keep, request.all_options, request.language)


_BATCHES_PER_PROCESS = 4
"""Fewer are parsed before another process would have loaded its model."""


def parse_items_in_processes(
    parser: Parser,
    model: Path | None,
    items: Iterable[Item],
    request: ParseTextRequest,
    replaced: Replaced,
) -> Iterator[Item]:
    """As `parse_items`, on all cores. `parser` is of the folder `model`, and has no plug-ins."""
    layers, batches = request.layers_for(parser), item_batches(in_parts(items))
    first = list(islice(batches, _BATCHES_PER_PROCESS))
    batches = chain(first, batches)
    if len(first) < _BATCHES_PER_PROCESS or not set(layers).isdisjoint(DOCUMENT_LAYERS):
        return parse_items(parser, chain.from_iterable(batches), request, replaced)
    parse_items(parser, (), request)  # It refuses what no batch could meet.
    target = request.format
    work = _BatchParser(
        model,
        replace(request, layers=layers, format=None, options=request.all_options),
        keeps_guesses=target is None or target.name == _FORMAT_WITH_GUESSES,
    )

    def results() -> Iterator[Item]:
        for parsed, own in in_processes(work, batches, chunks_per_process=_BATCHES_PER_PROCESS):
            replaced.annotations += own.annotations
            replaced.extras += own.extras
            yield from parsed

    return results()


_FORMAT_WITH_GUESSES = "jsonl"


@dataclass
class _BatchParser:
    """Parses one batch on one core. Guesses take long to work out, so they go unless wanted."""

    model: Path | None
    request: ParseTextRequest
    keeps_guesses: bool

    @cached_property
    def _parser(self) -> Parser:
        return Parser(self.model, threads=1)

    @rare_garbage_collection()
    def __call__(self, batch: list[Item]) -> tuple[list[Item], Replaced]:
        replaced = Replaced()
        parsed = parse_items(self._parser, batch, self.request, replaced)
        plain = [replace(x, annotations=tuple(map(self._plain, x.annotations))) for x in parsed]
        return plain, replaced

    def _plain(self, annotation: Annotation) -> Annotation:
        if isinstance(annotation.guesses, dict):
            return annotation
        guesses = dict(annotation.guesses.items()) if self.keeps_guesses else {}
        return replace(annotation, guesses=guesses)
