"""Parsing a text with the bundled model. Nothing is stored."""

from typing import Annotated

from msgspec import Meta, Struct

from annotator.corpus.corpora import checked_language
from annotator.parsing import ParseTextRequest, parse_items
from annotator.web.access import Who, needs, refuse_if_blind
from annotator.web.api.corpora import Options
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import Graph, Problem, Token, about
from annotator.web.services import services
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.losses import write_items
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

operations = Operations("Parse")

LONGEST_TEXT = 20_000


class Text(Input):
    """Give either `text` or `tokens`, with up to 20,000 characters. Import anything longer."""

    text: Annotated[str | None, about("Running text, to be split into sentences.")] = None
    tokens: Annotated[
        list[Annotated[list[str], Meta(min_length=1)]] | None,
        about("The tokens of each sentence, which are kept as they are."),
    ] = None
    layers: Annotated[
        list[str] | None, about("By default, those of `format`, or else all but `coref` and `umr`.")
    ] = None
    token_style: Annotated[str, about("`ud` or `tweet`.")] = "ud"
    language: Annotated[str, about("A code such as `de`, which chooses the model.")] = "en"
    options: Options | None = None
    format: Annotated[str | None, about("Also write the result as a file, such as `conllu`.")] = (
        None
    )


class Prediction(Struct):
    """`text` is in the layer's notation. `probabilities` are by decision, such as `w3.head`."""

    text: str
    graph: Graph
    probabilities: dict[str, float]


class ParsedSentence(Struct):
    """`annotations` are by layer. A layer that is missing there has a problem that says why."""

    text: str
    tokens: list[Token]
    annotations: dict[str, Prediction]
    problems: list[Problem]


class Parse(Struct):
    """`file` holds the sentences in the format that was asked for.

    `left_out` counts what that format had no place for.
    """

    model: str
    sentences: list[ParsedSentence]
    file: str | None
    left_out: dict[str, int]


@operations.post("/parse")
@needs(Who.LOGGED_IN)
def parse_text(body: Text) -> Parse:
    """Parse text. Nothing is stored.

    It is closed to anyone who works blind.
    """
    refuse_if_blind()
    parser, file_format = services().parser, get_format(body.format) if body.format else None
    language = checked_language(body.language)
    request = ParseTextRequest(
        body.layers, file_format, body.token_style, language, body.options or {}
    )
    items = list(parse_items(parser, _items(body), request))
    output = Output()
    file = "".join(write_items(file_format, items, output)) if file_format else None
    return Parse(
        parser.for_language(language).name,
        [_parsed(item) for item in items],
        file,
        dict(+output.left_out),
    )


def _items(body: Text) -> list[Item]:
    if (body.text is None) == (body.tokens is None):
        raise InputError("give either `text` or `tokens`")
    written = body.text or " ".join(" ".join(forms) for forms in body.tokens or ())
    if not written.strip() or len(written) > LONGEST_TEXT:
        raise InputError(f"give 1 to {LONGEST_TEXT:,} characters to parse: import anything longer")
    if body.tokens is None:
        return [
            item
            for item in get_format("text").read(Source("text", written.encode(), "utf-8"))
            if isinstance(item, Item)
        ]
    for number, forms in enumerate(body.tokens):
        if faulty := [form for form in forms if form.split() != [form]]:
            raise InputError(
                f"`tokens[{number}]` has {faulty[0]!r}: a token is some text without spaces"
            )
    return [Item(Sentence.from_forms(forms)) for forms in body.tokens]


def _parsed(item: Item) -> ParsedSentence:
    return ParsedSentence(
        item.sentence.text,
        [Token.of(token) for token in item.sentence.tokens],
        {each.layer: _prediction(each, item.sentence) for each in item.annotations},
        [Problem.of(problem) for problem in item.problems],
    )


def _prediction(annotation: Annotation, sentence: Sentence) -> Prediction:
    layer = get_layer(annotation.layer)
    return Prediction(
        layer.write(annotation.value, sentence),
        Graph.of(layer.graph(annotation.value, sentence)),
        {slot: round(float(guess.probability), 3) for slot, guess in annotation.guesses.items()},
    )
