"""The sentences of a training, as they were when it began. Later work does not disturb it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import msgspec
from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.learning.splits import Split, assign_splits, stated_split
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.tables import Corpus
from annotator.store.versions import load_versions
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token


class Entry(NamedTuple):
    text: str
    tokens: tuple[Token, ...]
    origin: str
    final: dict[str, str]
    """The notation of each final annotation, by layer."""

    def item(self) -> Item:
        sentence = Sentence(self.text, self.tokens, origin=self.origin)
        values = {k: get_layer(k).read(text, sentence).value for k, text in self.final.items()}
        return Item(sentence, tuple(Annotation(k, v) for k, v in values.items() if v is not None))


@dataclass(frozen=True)
class Material:
    """The test split is no part of it."""

    train: list[Entry]
    dev: list[Entry]

    @classmethod
    def gather(cls, session: Session, corpus: Corpus, layers: Sequence[str]) -> Self:
        entries: list[Entry] = []
        stated: list[tuple[str, Split | None]] = []
        query = sentences_of(corpus.id).execution_options(yield_per=BATCH_SIZE)
        for rows in session.scalars(query).partitions():
            versions = load_versions(session, [row.id for row in rows], layers)
            for row in rows:
                sentence = unpack_sentence(row)
                finals = {layer: versions[row.id, layer].final() for layer in layers}
                final = {k: r.value for k, r in finals.items() if r and r.value is not None}
                entries.append(Entry(sentence.text, sentence.tokens, sentence.origin, final))
                stated.append((sentence.text, stated_split(sentence, row.document.name)))
        sides = list(zip(entries, assign_splits(stated), strict=True))
        return cls(
            [entry for entry, split in sides if split == "train"],
            [entry for entry, split in sides if split == "dev" and entry.final],
        )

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
