"""The sentences of a training, as they were when it began. Later work does not disturb it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, starmap
from pathlib import Path
from typing import NamedTuple, Self

import msgspec
from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.corpus.parallel.groups import group_of
from annotator.corpus.parallel.word_links import links_of
from annotator.corpus.splits import Splits, text_key
from annotator.store.documents import documents_holding
from annotator.store.releases import Split
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Versions
from annotator.store.tables import Corpus, StoredSentence
from annotator.store.translations import CorpusLink, projected_layers
from parser_backend.document_prediction import context_of, in_document
from parser_backend.documents import document_numbers
from parser_backend.item import Annotation, Item
from parser_backend.layers import DOCUMENT_LAYERS, get_layer
from parser_backend.links import Links
from parser_backend.model.languages import ENGLISH, primary
from parser_backend.parallel.projection import PROJECTION
from parser_backend.problem import InputError
from parser_backend.sentence import Field, Sentence, Token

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
    """The notation of each final annotation, by layer. Those in `projected` are model-labelled."""
    document: int = 0
    context: tuple[tuple[str, str | None], ...] = ()
    projected: tuple[str, ...] = ()
    source: tuple[tuple[str, ...], Links] | None = None
    """The words of its English source, and the links from them."""

    @classmethod
    def of(cls, sentence: Sentence, final: dict[str, str], document: int) -> Self:
        context = tuple(
            (x.key, None if x.value is None else str(x.value)) for x in context_of(sentence)
        )
        return cls(sentence.text, sentence.tokens, sentence.origin, final, document, context)

    def on(self, layers: Iterable[str]) -> Self:
        """Keep only the annotations on these layers."""
        final = {layer: self.final[layer] for layer in layers if layer in self.final}
        return self._replace(final=final, projected=tuple(x for x in self.projected if x in final))

    def item(self) -> Item:
        sentence = Sentence(self.text, self.tokens, origin=self.origin)
        sentence = in_document(sentence, str(self.document), starmap(Field, self.context))
        values = {k: get_layer(k).read(text, sentence).value for k, text in self.final.items()}
        return Item(sentence, tuple(Annotation(k, v) for k, v in values.items() if v is not None))


@dataclass(frozen=True)
class TrainingData:
    """The test split is no part of it."""

    train: list[TrainingSentence]
    dev: list[TrainingSentence]

    @classmethod
    def of(cls, train: Sequence[TrainingSentence], dev: Sequence[TrainingSentence]) -> Self:
        """If dev lacks one of the layers, a share of the training sentences joins it.

        Projected annotations are scored against only on a layer that has no others in dev.
        """
        learned, measured = ({k for entry in side for k in entry.final} for side in (train, dev))
        if not learned <= measured:
            has_chains = not learned.isdisjoint(DOCUMENT_LAYERS)
            train, borrowed = _by_endings(train) if has_chains else _by_text(train)
            dev = [*dev, *borrowed]
        checked = {k for entry in dev for k in entry.final if k not in entry.projected}
        dev = [
            entry.on(entry.final.keys() - checked.intersection(entry.projected)) for entry in dev
        ]
        return cls(list(train), [entry for entry in dev if entry.final])

    @classmethod
    def gather(cls, session: Session, splits: Splits, layers: Sequence[str]) -> Self:
        train, dev = list[TrainingSentence](), list[TrainingSentence]()
        corpus = session.get_one(Corpus, splits.corpus_id)
        link, projected = session.get(CorpusLink, corpus.id), projected_layers(session, corpus.id)
        has_sources = link is not None and primary(link.source.language) == ENGLISH
        for _, rows, versions in walk(session, corpus, layers):
            documents = documents_holding(session, [row.id for row in rows])
            for row in rows:
                sentence, side = unpack_sentence(row), splits.of_sentence[row.id]
                if not splits.may_use(side, sentence.text):
                    continue
                own = {layer: versions[row.id, layer] for layer in layers}
                finals = {k: r.value for k in own if (r := own[k].final()) and r.value is not None}
                open_layers = (k for k in own if k in projected and k not in finals)
                carried = {k: text for k in open_layers if (text := _projection(row, own[k]))}
                entry = TrainingSentence.of(sentence, finals | carried, documents[row.id].id)
                source = _source(session, row) if has_sources and side is Split.TRAIN else None
                entry = entry._replace(projected=tuple(carried), source=source)
                (train if side is Split.TRAIN else dev).append(entry)
        return cls.of(train, dev)

    @classmethod
    def released(cls, release: Released, splits: Splits, layers: Sequence[str]) -> Self:
        """What is model-labelled in it counts as not annotated."""

        def entries(split: Split) -> Iterator[TrainingSentence]:
            items = list(release(split))
            for item, document in zip(items, document_numbers(items), strict=True):
                if splits.may_use(split, item.sentence.text):
                    wanted = (a for a in item.annotations if a.layer in layers and not a.predicted)
                    final = {annotation.layer: annotation.text or "" for annotation in wanted}
                    yield TrainingSentence.of(item.sentence, final, document)

        return cls.of(list(entries(Split.TRAIN)), list(entries(Split.DEV)))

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

    @property
    def projected(self) -> Counter[str]:
        """How many of those are model-labelled."""
        return Counter(layer for entry in self.train for layer in entry.projected)


_Sides = tuple[list[TrainingSentence], list[TrainingSentence]]


def _by_text(entries: Sequence[TrainingSentence]) -> _Sides:
    kept = [entry for entry in entries if not is_borrowed(entry.text)]
    return kept, [entry for entry in entries if is_borrowed(entry.text)]


def _by_endings(entries: Sequence[TrainingSentence]) -> _Sides:
    """Borrow the end of each document, since single sentences would have nothing to link to."""
    kept, borrowed = list[TrainingSentence](), list[TrainingSentence]()
    for _, document in groupby(entries, lambda entry: entry.document):
        own = list(document)
        annotated = [number for number, entry in enumerate(own) if entry.final]
        share = round(BORROWED_SHARE * len(annotated))
        cut = annotated[-share] if share else len(own)
        kept += own[:cut]
        borrowed += own[cut:]
    held_out = {entry.text for entry in borrowed}
    return [
        entry.on(DOCUMENT_LAYERS) if entry.text in held_out else entry for entry in kept
    ], borrowed


def _projection(row: StoredSentence, versions: Versions) -> str | None:
    found = versions.prediction(PROJECTION)
    return found.value if found and found.tokenisation_id == row.tokenisation_id else None


def _source(session: Session, row: StoredSentence) -> tuple[tuple[str, ...], Links] | None:
    group = group_of(session, row)
    links = links_of(session, group, row).links if group else ()
    return (group.source.words, links) if group and links else None
