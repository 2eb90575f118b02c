"""FrameNet and PropBank, divided so that no dev or test sentence of any corpus is trained on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Literal
from zipfile import BadZipFile, ZipFile

import msgspec

from parser_backend.formats import conll12 as conll12
from parser_backend.formats.framenet import reader as framenet
from parser_backend.formats.penman import reader as penman
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.value import Element, FrameInstance, Frames, Inventory
from parser_backend.layers.offsets import Span, Stretch, WordOffsets
from parser_backend.lexicons import read_lexicon
from parser_backend.lexicons.base import Lexicon
from parser_backend.lexicons.documents import documents_at
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence
from parser_backend.training.downloads import downloaded

Split = Literal["train", "dev", "test"]
Document = list[Item]

_RELEASES: dict[Inventory, str] = {
    "framenet": "framenet/framenet_v17.zip",
    "propbank": "propbank/propbank-frames.zip",
}
_MEASURED: tuple[Split, ...] = ("dev", "test")


@dataclass(frozen=True)
class TrainingTexts:
    documents: dict[Inventory, list[Document]]
    exemplars: list[Item]
    """Each has one instance, whatever else its words evoke."""


def read_training_texts(data: Path, unseen: Iterable[Item]) -> TrainingTexts:
    """`unseen` are the dev and test sentences of the encoder's corpora."""
    held_out = [*unseen, *_measured_amrs(data)]
    for inventory in _RELEASES:
        documents = (d for split in _MEASURED for d in read_documents(data, inventory, split))
        held_out += (item for document in documents for item in document)
    banned = set(map(_letters, held_out))

    def allowed(items: Iterable[Item]) -> list[Item]:
        return [item for item in items if _letters(item) not in banned]

    return TrainingTexts(
        {name: list(map(allowed, read_documents(data, name, "train"))) for name in _RELEASES},
        allowed(_exemplars(_existing(data / "framenet" / "exemplars.jsonl.gz"))),
    )


def read_documents(data: Path, inventory: Inventory, split: Split) -> list[Document]:
    """Many of FrameNet's sentences have no instances, since nobody has annotated them yet."""
    if inventory == "framenet":
        return list(_full_texts(data, split))
    path = _existing(data / "propbank" / f"ewt-{split}.gold_conll.gz")
    documents: dict[str, Document] = {}
    for item in _items(conll12.read(Source(str(path), path)), str(path)):
        documents.setdefault((item.sentence.id or "").rpartition(":")[0], []).append(item)
    return list(documents.values())


def read_lexicons(data: Path) -> dict[Inventory, Lexicon]:
    paths = {name: _existing(data / release) for name, release in _RELEASES.items()}
    return {name: read_lexicon(p.name, documents_at(str(p)))[0] for name, p in paths.items()}


def frames_of(item: Item) -> Frames:
    annotation = item.annotation("frames")
    return annotation.value if annotation else Frames()


def _full_texts(data: Path, split: Split) -> Iterator[Document]:
    names = _existing(data / "framenet" / f"{split}.txt").read_text(encoding="utf-8").split()
    path = _existing(data / _RELEASES["framenet"])
    try:
        with ZipFile(path) as release:
            members = {PurePosixPath(member).name: member for member in release.namelist()}
            for name in names:
                if name not in members:
                    raise InputError(f"{path} lacks {name}, which {split}.txt lists")
                yield _items(framenet.read(Source(name, release.read(members[name]))), name)
    except BadZipFile as error:
        raise InputError(f"cannot unpack {path}: {error}") from error


class _Label(msgspec.Struct):
    name: str
    span: Stretch | None = None


class _Exemplar(msgspec.Struct):
    text: str
    lu: str
    frame: str
    target: list[Stretch]
    elements: list[_Label]


def _exemplars(path: Path) -> Iterator[Item]:
    for number, line in Source(str(path), path).lines():
        try:
            exemplars = [msgspec.json.decode(line, type=_Exemplar)] if line else []
        except msgspec.DecodeError as error:
            raise InputError(f"{path}:{number}: {error}") from error
        yield from filter(None, map(_exemplar_item, exemplars))


def _exemplar_item(exemplar: _Exemplar) -> Item | None:
    """None if its target lies on no word."""
    sentence = Sentence.from_forms(exemplar.text.split(), exemplar.text)
    ruler = WordOffsets(sentence)
    filled: dict[str, tuple[Span, ...]] = {}
    for label in exemplar.elements:
        if span := label.span and ruler.span(label.span):
            filled[label.name] = (*filled.get(label.name, ()), span)
    elements = tuple(Element(role, spans) for role, spans in filled.items())
    target = tuple(filter(None, map(ruler.span, exemplar.target)))
    value = Frames((FrameInstance(target, exemplar.frame, exemplar.lu, elements),))
    return Item(sentence, (Annotation("frames", value),)) if target else None


def _measured_amrs(data: Path) -> Iterator[Item]:
    for split in _MEASURED:
        for path in sorted(data.glob(f"amr/*-{split}.txt")):
            yield from (x for x in penman.read(Source(str(path), path)) if isinstance(x, Item))


def _items(read: Iterable[Item | Problem], name: str) -> list[Item]:
    items = []
    for item in read:
        if isinstance(item, Problem):
            raise InputError(item.describe(name))
        items.append(item)
    return items


def _existing(path: Path) -> Path:
    return downloaded(path)


def _letters(item: Item) -> str:
    """The same for the same text, however it is tokenised, punctuated or cased."""
    return "".join(filter(str.isalnum, item.sentence.text.lower()))
