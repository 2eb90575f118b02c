"""Damaged input gives a value or a located error, and the value can be used.

ANNOTATOR_TEST_ROUNDS widens the search. A failure shows the text that caused it.
"""

import os
from contextlib import contextmanager, suppress
from random import Random

import pytest

from annotator.store.notation import Notation
from parser_backend import InputError, Item, get_layer
from parser_backend.drawing.pictures import draw
from parser_backend.files import write
from parser_backend.formats import FORMAT_NAMES
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.layers import LAYER_NAMES
from parser_backend.layers.base import Conventions
from parser_backend.problem import has_errors
from tests.support.damaged_input import damaged, sound_files, sound_notations

ROUNDS = int(os.environ.get("ANNOTATOR_TEST_ROUNDS", "50"))


@contextmanager
def blaming(text):
    try:
        yield
    except Exception as error:
        error.add_note(f"The input was {text!r}")
        raise


def use(layer, value, sentence):
    """What a page does with a value, whether or not it is valid."""
    graph = layer.graph(value, sentence)
    layer.labels(value)
    layer.editor().measures(value, sentence)
    for picture in layer.pictures:
        draw(None, graph, sentence.words, picture, "dot").decode()


def try_notation(layer, text, sentence, sound):
    notation = Notation.read(layer.name, text, sentence, Conventions())
    if notation.value is None:
        assert has_errors(notation.problems)
        assert all(problem.place for problem in notation.problems if problem.severity == "error")
        return
    notation.canonical.encode()
    assert "\0" not in notation.canonical
    use(layer, notation.value, sentence)
    if notation.valid:
        assert layer.storage().restore(notation.canonical, sentence) is not None
        layer.referee().overlaps(notation.value, layer.read(sound, sentence).value, sentence)


def try_file(format, text, named):
    try:
        found, entries = read_items(Source("torn", text.encode()), format if named else None)
        entries = list(entries)
    except InputError as error:
        assert "torn" in str(error)  # noqa: PT017
        return
    items = [entry for entry in entries if isinstance(entry, Item)]
    assert all(entry.place for entry in entries if not isinstance(entry, Item))
    for item in items:
        for annotation in item.annotations:
            notation = Notation.of(annotation, item.sentence, Conventions())
            if notation.value is not None:
                use(get_layer(annotation.layer), notation.value, item.sentence)
    for target in (found.name, "jsonl"):
        with suppress(InputError):
            write(items, target).encode()


@pytest.mark.parametrize("name", [*LAYER_NAMES, "own-names", "rel-events"])
def test_a_damaged_notation(parser, name):
    random = Random(name)
    for _ in range(ROUNDS):
        sound, sentence = random.choice(sound_notations(parser, name))
        with blaming(text := damaged(sound, random)):
            try_notation(get_layer(name), text, sentence, sound)


@pytest.mark.parametrize("format", FORMAT_NAMES)
def test_a_damaged_file(parser, format):
    random, files = Random(format), sound_files(parser, format)
    for _ in range(ROUNDS):
        with blaming(text := damaged(random.choice(files), random)):
            try_file(format, text, named=random.random() < 0.8)


@pytest.mark.parametrize(
    "line",
    [
        "old\0 boats" + " " * 200,  # More of them make a file binary.
        r'{"text": "old\u0000 boats"}',
        r'{"text": "old boats", "id": "a\u0000", "k\u0000": "\u0000"}',
        r'{"sent": "old boats", "anno": "old > boats // \u0000", "user": "a\u0000"}',
    ],
)
def test_a_nul_which_postgresql_cannot_hold_is_left_out(project, line):
    project.add(line)
    assert project.open().sentence.words == ("old", "boats")
