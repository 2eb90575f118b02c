"""The sentences of a training, as they were when it began. Later work does not disturb it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import msgspec
from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.corpus.splits import Splits, text_key
from annotator.store.releases import Split
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

BORROWED_SHARE = 0.15


def is_borrowed(text: str) -> bool:
    """Whether a training sentence stands in for dev. By its text, so that it always does."""
    return int(text_key(text)[:4], 16) < BORROWED_SHARE * 2**16


Released = Callable[[Split], Iterable[Item]]
"""Gives a release's items in a split."""


class TrainingSentence(NamedTuple):
    text: str
    tokens: tuple[Token, ...]
    origin: str
    final: dict[str, str]
    """The notation of each final annotation, by layer."""

    @classmethod
    def of(cls, item: Item, layers: Sequence[str]) -> Self:
        wanted = (a for a in item.annotations if a.layer in layers and not a.predicted)
        final = {annotation.layer: annotation.text or "" for annotation in wanted}
        return cls(item.sentence.text, item.sentence.tokens, item.sentence.origin, final)

    def item(self) -> Item:
        sentence = Sentence(self.text, self.tokens, origin=self.origin)
        values = {k: get_layer(k).read(text, sentence).value for k, text in self.final.items()}
        return Item(sentence, tuple(Annotation(k, v) for k, v in values.items() if v is not None))


@dataclass(frozen=True)
class TrainingData:
    """The test split is no part of it."""

    train: list[TrainingSentence]
    dev: list[TrainingSentence]

    @classmethod
    def of(cls, train: Sequence[TrainingSentence], dev: Sequence[TrainingSentence]) -> Self:
        """If dev lacks one of the layers, a share of the training sentences joins it."""
        learned, measured = ({k for entry in side for k in entry.final} for side in (train, dev))
        if not learned <= measured:
            dev = [*dev, *(entry for entry in train if is_borrowed(entry.text))]
            train = [entry for entry in train if not is_borrowed(entry.text)]
        return cls(list(train), [entry for entry in dev if entry.final])

    @classmethod
    def gather(cls, session: Session, splits: Splits, layers: Sequence[str]) -> Self:
        train, dev = list[TrainingSentence](), list[TrainingSentence]()
        for _, rows, versions in walk(session, session.get_one(Corpus, splits.corpus_id), layers):
            for row in rows:
                sentence = unpack_sentence(row)
                finals = {layer: versions[row.id, layer].final() for layer in layers}
                final = {k: r.value for k, r in finals.items() if r and r.value is not None}
                entry = TrainingSentence(sentence.text, sentence.tokens, sentence.origin, final)
                if splits.may_use(side := splits.of_sentence[row.id], sentence.text):
                    (train if side is Split.TRAIN else dev).append(entry)
        return cls.of(train, dev)

    @classmethod
    def released(cls, release: Released, splits: Splits, layers: Sequence[str]) -> Self:
        """What is model-labelled in it counts as not annotated."""
        sides = (
            [
                TrainingSentence.of(item, layers)
                for item in release(split)
                if splits.may_use(split, item.sentence.text)
            ]
            for split in (Split.TRAIN, Split.DEV)
        )
        return cls.of(*sides)

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return msgspec.msgpack.decode(path.read_bytes(), type=cls)
        except (OSError, msgspec.DecodeError) as error:
            raise InputError(f"{path} cannot be read, so start a new training: {error}") from error

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(msgspec.msgpack.encode(self))

    @property
    def annotated(self) -> Counter[str]:
        """How many training sentences each layer has."""
        return Counter(layer for entry in self.train for layer in entry.final)
