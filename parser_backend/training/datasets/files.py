"""Reading the public corpora's files, which whoever builds a model has to fetch."""

import lzma
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.held_out import HeldOut, members, opens_paragraph, unpacking


def downloaded(path: Path) -> Path:
    """Return the path, or raise an error that says where to get the missing file."""
    if not path.exists():
        raise InputError(f"{path} is missing: docs/development.md says where to get it")
    return path


def corpus_source(path: Path) -> Source:
    return Source(str(path), downloaded(path))


def archived(path: Path, pattern: str = "*") -> Iterator[Source]:
    """Yield the files in a tar archive whose names match."""
    return (Source(*member) for member in members(downloaded(path), pattern))


def read_corpus(file: Path | Source, format_name: str) -> list[Item]:
    """Read a file in which every sentence has a value on the format's first layer."""
    source = corpus_source(file) if isinstance(file, Path) else file
    items, corpus_format = [], get_format(format_name)
    for item in corpus_format.read(source):
        if isinstance(item, Problem):
            raise InputError(item.describe(source.name))
        annotation = item.annotation(corpus_format.layers[0])
        if annotation is None or annotation.value is None:
            raise InputError(f"{source.name}:{item.line}: this sentence has no readable tree")
        items.append(item)
    if not items:
        raise InputError(f"{source.name} holds no sentences")
    return items


def read_tagged(path: Path) -> Iterator[Item]:
    """Read tweets with a token and its tag on each line."""
    for filled, lines in groupby(corpus_source(path).lines(), key=lambda line: bool(line[1])):
        if filled:
            forms, tags = zip(*(_token_and_tag(path, *line) for line in lines), strict=True)
            yield Item(Sentence.from_forms(forms), (Annotation("tags", tags),))


def _token_and_tag(path: Path, number: int, line: str) -> Sequence[str]:
    cells = line.split("\t")
    if len(cells) != 2:
        raise InputError(f"{path}:{number}: a token, a tab and a tag are due here")
    return cells


def read_plain_text(data: Path, name: str, every: int = 1) -> Iterator[tuple[str, ...]]:
    """Read the words on every so many lines of a tokenised text, but for held-out sentences."""
    held_out, path = HeldOut.of(data), downloaded(data / name)
    with (
        unpacking(path),
        (lzma.open if path.suffix == ".xz" else open)(path, "rt", encoding="utf-8") as lines,
    ):
        for number, line in enumerate(lines):
            if number % every == 0 and line.strip() and line not in held_out:
                yield tuple(line.split())


def paragraphs(items: Iterable[Item]) -> list[list[Sentence]]:
    """Group a treebank's sentences as its comments say."""
    grouped: list[list[Sentence]] = []
    for item in items:
        if not grouped or opens_paragraph(item.sentence):
            grouped.append([])
        grouped[-1].append(item.sentence)
    return grouped
