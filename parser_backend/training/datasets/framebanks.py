"""FrameNet 1.7 and PropBank's EWT, with their lexicons."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Literal
from zipfile import BadZipFile, ZipFile

import msgspec

from parser_backend.formats import conll12
from parser_backend.formats.framenet import reader as framenet
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.prediction.targets import EXEMPLARS
from parser_backend.layers.frames.value import NULLS, Element, FrameInstance, Frames, Inventory
from parser_backend.layers.offsets import Span, Stretch, WordOffsets
from parser_backend.lexicons import read_lexicon
from parser_backend.lexicons.base import Lexicon
from parser_backend.lexicons.documents import documents_at
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.files import downloaded
from parser_backend.training.job import Dataset
from parser_backend.training.tasks.frames.sentences import is_dense

Split = Literal["train", "dev", "test"]
Document = list[Item]

_RELEASES: dict[Inventory, str] = {
    "framenet": "framenet/framenet_v17.zip",
    "propbank": "propbank/propbank-frames.zip",
}
_TRAIN_AND_DEV: tuple[Split, ...] = ("train", "dev")
_PROPBANK_SHARE, _EXEMPLAR_SHARE = 0.7, 0.5


def read(data: Path, _layers: Collection[str] = ()) -> Iterator[Dataset]:
    """Read FrameNet's full texts and exemplars, and PropBank's EWT.

    Documents in which only chosen words were annotated are a dataset of their own. FrameNet's
    sentences without any instance are left out, as not annotated.
    """
    texts = [annotated_in([each]) for each in read_documents(data, "framenet", "train")]
    sides: dict[bool, list[Item]] = {True: [], False: []}
    for items in texts:
        sides[is_dense((x.sentence, frames_of(x).instances) for x in items)] += items
    yield Dataset("framenet", sides[True], annotated_in(read_documents(data, "framenet", "dev")))
    yield Dataset("framenet, chosen words", sides[False])
    train, dev = (list(chain(*read_documents(data, "propbank", x))) for x in _TRAIN_AND_DEV)
    yield Dataset("propbank", train, dev, share=_PROPBANK_SHARE)
    exemplars = list(_exemplars(downloaded(data / "framenet" / "exemplars.jsonl.gz")))
    yield Dataset(EXEMPLARS, exemplars, share=_EXEMPLAR_SHARE)


def annotated_in(documents: Iterable[Document]) -> list[Item]:
    return [item for document in documents for item in document if frames_of(item).instances]


def read_documents(data: Path, inventory: Inventory, split: Split) -> list[Document]:
    """Many of FrameNet's sentences have no instances, since nobody has annotated them yet."""
    if inventory == "framenet":
        return list(_full_texts(data, split))
    path = downloaded(data / "propbank" / f"ewt-{split}.gold_conll.gz")
    documents: dict[str, Document] = {}
    for item in _items(conll12.read(Source(str(path), path)), str(path)):
        documents.setdefault((item.sentence.id or "").rpartition(":")[0], []).append(item)
    return list(documents.values())


def read_lexicons(data: Path) -> dict[Inventory, Lexicon]:
    paths = {name: downloaded(data / release) for name, release in _RELEASES.items()}
    return {name: read_lexicon(p.name, documents_at(str(p)))[0] for name, p in paths.items()}


def frames_of(item: Item) -> Frames:
    annotation = item.annotation("frames")
    return annotation.value if annotation else Frames()


def _full_texts(data: Path, split: Split) -> Iterator[Document]:
    names = downloaded(data / "framenet" / f"{split}.txt").read_text(encoding="utf-8").split()
    path = downloaded(data / _RELEASES["framenet"])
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
    itype: str = ""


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
    nulls = (Element(x.name, null=x.itype) for x in exemplar.elements if x.itype in NULLS)
    elements = (*(Element(role, spans) for role, spans in filled.items()), *nulls)
    target = tuple(filter(None, map(ruler.span, exemplar.target)))
    value = Frames((FrameInstance(target, exemplar.frame, exemplar.lu, elements),))
    return Item(sentence, (Annotation("frames", value),)) if target else None


def _items(read: Iterable[Item | Problem], name: str) -> list[Item]:
    items = []
    for item in read:
        if isinstance(item, Problem):
            raise InputError(item.describe(name))
        items.append(item)
    return items
