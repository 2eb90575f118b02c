"""Tweebank's CoNLL-X: a word on each line, with its tag and its head."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import cast

from parser_backend.formats.base import Format, Output
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.conversion import from_tree
from parser_backend.layers.gfl.tree import Attachment, Label
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def read(source: Source) -> Iterator[Item | Problem]:
    for filled, lines in groupby(source.lines(), key=lambda line: bool(line[1].strip())):
        if filled:
            block = list(lines)
            rows = [line.split("\t") for _, line in block]
            tree = tuple(
                Attachment(int(row[6]) if int(row[6]) >= 0 else None, cast("Label", row[7]))
                for row in rows
            )
            tags = Annotation("tags", tuple(row[3] for row in rows))
            sentence = replace(Sentence.from_forms(row[1] for row in rows), origin="conll")
            yield Item(sentence, (Annotation("gfl", from_tree(tree)), tags), line=block[0][0])


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    raise NotImplementedError


FORMAT = Format("conll", "Tweebank CoNLL", ".conll", ("gfl", "tags"), lambda _: 0, read, write)
