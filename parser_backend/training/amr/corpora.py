"""The public sembanks, divided so that no dev or test sentence of any corpus is trained on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from parser_backend.formats.penman import reading
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.value import Amr
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.amr.propbank import Frames, read_frames

TRAINING_FILES = ("little-prince-train", "bio-train-part", "wiser-dialogue", "qald9-train", "scout")
MEASURED_FILES = ("little-prince-dev", "little-prince-test", "bio-dev")
EXAMPLES = "propbank-examples"


@dataclass(frozen=True)
class Sembanks:
    train: dict[str, list[Item]]
    """By corpus."""
    frames: Frames


def read_sembanks(data: Path, unseen: Iterable[Item] = ()) -> Sembanks:
    """Each training sentence once, unless it is among `unseen` or in a file that is measured."""
    frames = read_frames(data / "propbank" / "propbank-frames.zip")
    corpora = {name: read_sembank(data, name) for name in TRAINING_FILES}
    corpora[EXAMPLES] = list(_examples(frames))
    measured = (item for name in MEASURED_FILES for item in read_sembank(data, name))
    seen = set(map(_letters, [*unseen, *measured]))
    train: dict[str, list[Item]] = {name: [] for name in corpora}
    for name, items in corpora.items():
        for item in items:
            if _letters(item) not in seen:
                seen.add(_letters(item))
                train[name].append(item)
    return Sembanks(train, frames)


def read_sembank(data: Path, name: str) -> list[Item]:
    """The sentences of a file that have one readable graph."""
    path = data / "amr" / f"{name}.txt"
    if not path.is_file():
        raise InputError(f"{path} is missing: docs/amr-parser.md says where to get it")
    items = reading.read(Source(str(path), path))
    return [item for item in items if isinstance(item, Item) and len(amr_of(item).trees) == 1]


def amr_of(item: Item) -> Amr:
    annotation = item.annotation("amr")
    return annotation.value if annotation and annotation.value else Amr()


def _examples(frames: Frames) -> Iterator[Item]:
    for text, written in frames.examples:
        # Many close a bracket too often, or too seldom.
        opened = written.strip().rstrip(")")
        value = notation.read(opened + ")" * (opened.count("(") - opened.count(")"))).value
        if text and value and len(value.trees) == 1:
            yield Item(Sentence(text), (Annotation("amr", value),))


def _letters(item: Item) -> str:
    """The same for the same text, however it is punctuated or cased."""
    return "".join(filter(str.isalnum, item.sentence.text.lower()))
