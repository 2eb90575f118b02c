"""The documents that the coreference ranker learns from. GUM's dev documents are not read."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from parser_backend.document_prediction import context_of, in_document
from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError
from parser_backend.training.datasets.files import archived
from parser_backend.training.job import Dataset

ONLY_PEOPLE = ("litbank",)
"""Its guidelines leave out most things, and differ from GUM's on all but pronouns for people."""

_HELD_OUT_EVERY, _NOVELS_EVERY = 7, 5


def read(data: Path, layers: Collection[str]) -> Iterator[Dataset]:
    train, held_out = list[Item](), list[Item]()
    for number, source in enumerate(_sources(data, "gum", "*train/*"), 1):
        (train if number % _HELD_OUT_EVERY else held_out).extend(_document(source, "conllu"))
    yield Dataset("gum-chains", train, held_out)
    novels = _sources(data, "litbank", "*")[::_NOVELS_EVERY]
    yield Dataset("litbank", [item for source in novels for item in _document(source, "conll12")])


def _sources(data: Path, name: str, pattern: str) -> list[Source]:
    return sorted(archived(data / "coref" / f"{name}.tar.xz", pattern), key=lambda each: each.name)


def _document(source: Source, format_name: str) -> Iterator[Item]:
    for entry in get_format(format_name).read(source):
        if not isinstance(entry, Item):
            raise InputError(entry.describe(source.name))
        sentence = in_document(entry.sentence, source.name, context_of(entry.sentence))
        yield replace(entry, sentence=sentence)
