"""Checking and drawing an annotation that is in no corpus. Nothing is stored."""

from dataclasses import replace
from typing import Annotated, Literal

from msgspec import Meta, Struct

from annotator.web.access import Who, needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import Graph, Problem, about
from annotator.web.services import editing_conventions, services
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError, has_errors
from parser_backend.sentence import Sentence

operations = Operations("Check and draw")


class LooseAnnotation(Input):
    layer: str
    text: Annotated[str, about("The annotation, in the layer's notation.")]
    tokens: Annotated[
        list[Annotated[str, Meta(min_length=1)] | Annotated[list[str], Meta(min_length=3)]],
        about('The sentence. A token of several words is a list: `["du", "de", "le"]`.'),
    ]
    sentence: Annotated[str | None, about("Its text. By default, the tokens with spaces.")] = None

    def read_sentence(self) -> Sentence:
        forms = (token if isinstance(token, str) else token[0] for token in self.tokens)
        parts = {n: tuple(t[1:]) for n, t in enumerate(self.tokens) if isinstance(t, list)}
        sentence = Sentence.from_forms(forms, self.sentence, parts)
        if excess := excess_of_sentence(sentence):
            raise InputError(excess)
        return sentence


class CheckRequest(LooseAnnotation):
    language: Annotated[str, about("Adds the official UD validator's rules for it.")] = ""


class Verdict(Struct):
    """It is `valid` if no problem is an error. `graph` is null if the text cannot be read."""

    valid: bool
    problems: list[Problem]
    graph: Graph | None


class DrawRequest(LooseAnnotation):
    format: Annotated[Literal["svg", "tex", "dot"], about("`tex` is TikZ.")] = "svg"
    picture: Annotated[str, about("`graph`, `arcs` or `spans`. By default, the layer's own.")] = ""
    width: Annotated[int, about("Where rows of words wrap.", ge=200, le=20_000)] | None = None


class Drawing(Struct):
    file: str


@operations.post("/check")
@needs(Who.LOGGED_IN)
def check_annotation(body: CheckRequest) -> Verdict:
    """List an annotation's errors and warnings."""
    layer, sentence = get_layer(body.layer), body.read_sentence()
    conventions = editing_conventions(None, layer.name)
    reading = layer.read_and_check(body.text, sentence, conventions)
    if body.language and (validator := layer.validator()):
        conventions = validator.strict(replace(conventions, language=body.language))
        reading = layer.review(body.text, sentence, conventions)
    problems = [problem.as_validated() for problem in reading.problems]
    graph = None if reading.value is None else Graph.of(layer.graph(reading.value, sentence))
    return Verdict(not has_errors(problems), list(map(Problem.of, problems)), graph)


@operations.post("/draw")
@needs(Who.LOGGED_IN)
def draw_annotation(body: DrawRequest) -> Drawing:
    """Draw an annotation for a page or a paper."""
    layer, sentence = get_layer(body.layer), body.read_sentence()
    graph = layer.graph(layer.read(body.text, sentence).require(), sentence)
    conventions = editing_conventions(None, layer.name)
    viewer = Viewer(
        services().renderer, layer, sentence, conventions, body.picture, body.width, None
    )
    return Drawing(viewer.file(graph, body.format).decode())
