"""Parsing text that is in no corpus, for `annotator parse`, `annotator draw` and the API."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from parser_backend.formats.base import Format
from parser_backend.formats.losses import lost_by_replacing
from parser_backend.item import Item
from parser_backend.layers import in_usual_order
from parser_backend.options import check_options, letters_of
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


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

    def layers_for(self, parser: Parser) -> list[str]:
        """The layers asked for, or else all that the parser predicts and the format carries."""
        if self.layers is not None:
            return list(dict.fromkeys(self.layers))
        available = in_usual_order(parser.stages(language=self.language))
        carried = [layer for layer in available if not self.format or self.format.carries(layer)]
        # UMR would only repeat the AMR.
        return [layer for layer in carried if layer != "umr" or "amr" not in carried]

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
    options = {**(request.format.options if request.format else {}), **request.options}
    sentences = parser.segment(
        items, request.token_style, request.language, letters=letters_of(request.options)
    )
    if replaced is not None and not request.keep:
        sentences = replaced.counting(sentences, layers)
    return parser.annotate(sentences, layers, request.keep, options, request.language)
