"""English from an annotation. Nothing is stored."""

from typing import Annotated

from msgspec import Struct

from annotator.web.access import Who, needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import Problem, about
from parser_backend.generation.tokens import as_text
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

operations = Operations("Generate")


class Meaning(Input):
    text: Annotated[str, about("One graph, in the layer's notation.")]
    layer: str = "amr"


class WordOfNode(Struct):
    """`node` is the id of the node behind the word, as in an annotation's `graph`."""

    form: str
    node: str


class Generated(Struct):
    """`errors` are those of a graph that could still be read, such as one that is cut off."""

    text: str
    words: list[WordOfNode]
    errors: list[Problem]


@operations.post("/generate")
@needs(Who.LOGGED_IN)
def generate_text(body: Meaning) -> Generated:
    """Say in English what an AMR means. Nothing is stored."""
    layer = get_layer(body.layer)
    reading = layer.read(body.text, Sentence(""))
    if reading.value is None:
        raise InputError(reading.problems[0].describe("text"))
    words = layer.editor().generate(reading.value)
    if words is None:
        raise InputError(f"English cannot be generated from {layer.title}")
    if not words:
        raise InputError("`text` holds no graph")
    return Generated(
        as_text(words),
        [WordOfNode(word.form, word.node) for word in words],
        [Problem.of(problem) for problem in reading.problems if problem.severity == "error"],
    )
