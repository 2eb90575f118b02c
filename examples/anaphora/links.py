"""A format with a sentence on each line: its id, its tokens and each link, between tabs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import filled_lines
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

LAYER = get_layer("anaphora")
_LINK = re.compile(r"\t\S+\s(same|part)\s\S+(\t|$)")


def sniff(opening: list[str]) -> float:
    return 0.9 if any(map(_LINK.search, opening)) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for number, line in filled_lines(source):
        match line.split("\t"):
            case [name, tokens, *links] if tokens.strip():
                sentence = replace(Sentence.from_forms(tokens.split()), id=name)
                text = "\n".join(links)
                annotation = Annotation(LAYER.name, LAYER.read(text, sentence).value, text)
                yield Item(sentence, (annotation,), line=number)
            case _:
                yield Problem("error", "expected an id, a tab and tokens", Place(number))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        sentence, annotation = item.sentence, output.choose(item, LAYER.name)
        tokens = " ".join("␣".join(word.split()) for word in sentence.words)
        links = LAYER.write(annotation.value, sentence).splitlines() if annotation else []
        yield "\t".join([sentence.id or str(number), tokens, *links]) + "\n"


FORMAT = Format("links", "Anaphoric links", ".links", (LAYER.name,), sniff, read, write)
