"""Training the ranker, from nothing or from a model's own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, groupby
from pathlib import Path
from random import Random
from typing import Self

import numpy as np
import torch
from torch import nn
from torch.nn.functional import nll_loss, pad

from parser_backend.document_prediction import by_document
from parser_backend.item import Item
from parser_backend.layers.coref.chains import LAYER_NAME as COREF
from parser_backend.layers.coref.prediction.inputs import (
    PAIRS,
    PHRASES,
    SPEAKER_FEATURES,
    TYPES,
    class_of,
    lemmas_of,
)
from parser_backend.layers.coref.prediction.noun_phrases import PhraseFinder
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.model.manifest import (
    LAYER_MANIFEST,
    graph_path,
    has_own_heads,
    read_table,
    write_table,
)
from parser_backend.model.semantic.heads import LayerManifest, WordLabels, WordVectors
from parser_backend.training.datasets.coreference import ONLY_PEOPLE
from parser_backend.training.export import export_module
from parser_backend.training.job import Job, annotated, drawn
from parser_backend.training.loop import FOR_OWN_HEADS, Loss, Rate, Run
from parser_backend.training.progress import Progress
from parser_backend.training.restoring import read_weights, restore
from parser_backend.training.tasks.context import IGNORED, FrozenEncoder, common, numbered
from parser_backend.training.tasks.coref.examples import Example, Labelled, examples_of
from parser_backend.training.tasks.coref.network import PairScorer, PhraseReader, Sizes

_LEAST_LEMMAS = 8
_TYPE_WEIGHT = 0.5
_BARRED = -1e4

Document = list[Labelled]


@dataclass(frozen=True)
class Settings:
    """What the recipe's section says of the ranker."""

    width: int
    pair_width: int
    dropout: float
    lemmas: int


class Ranker(nn.Module):
    def __init__(self, sizes: Sizes, labels: WordLabels, types: int, dropout: float) -> None:
        super().__init__()
        self.phrases, self.pairs = PhraseReader(sizes, labels, types, dropout), PairScorer(sizes)

    @classmethod
    def fitting(
        cls, sample: Example, labels: WordLabels, types: int, settings: Settings, old: Path | None
    ) -> Self:
        """Make one for inputs like the sample's, with the weights in the folder `old` if given."""
        names = ("states", "spellings", "lemmas", "traits")
        inputs = [*(sample.document[name] for name in names), sample.pairs["features"]]
        widths = settings.width, settings.pair_width
        if old:
            doubled, width = read_weights(graph_path(old, PAIRS))["anaphors.weight"].shape
            widths = width, doubled // 2
        sizes = Sizes(*[*(x.shape[-1] for x in inputs), *widths])
        ranker = cls(sizes, labels, types, settings.dropout)
        if old:
            restore(ranker.phrases, graph_path(old, PHRASES))
            restore(ranker.pairs, graph_path(old, PAIRS))
        return ranker

    def export(self, sample: Example, folder: Path) -> None:
        phrases = {name: array[sample.members] for name, array in sample.document.items()}
        export_module(self.phrases, phrases, graph_path(folder, PHRASES))
        vectors = np.zeros((len(sample.members), self.pairs.unlinked.in_features), np.float32)
        export_module(self.pairs, {"phrases": vectors, **sample.pairs}, graph_path(folder, PAIRS))


def train(job: Job, progress: Progress) -> bool:
    """Train the ranker in the job's model, or a new one. Says whether there was a link to learn."""
    encoder = FrozenEncoder(job.model)
    reading, learning = progress.split(1, 2)
    sides = [*(each.train for each in job.datasets), [x for d in job.datasets for x in d.dev]]
    parts = reading.split(*(1 + len(annotated(side, COREF)) for side in sides))
    *corpora, dev = (list(_read(x, encoder, part)) for x, part in zip(sides, parts, strict=True))
    return fit(job, encoder, corpora, dev, learning)


def fit(
    job: Job,
    encoder: FrozenEncoder,
    corpora: Sequence[Sequence[Document]],
    dev: Sequence[Document],
    progress: Progress,
) -> bool:
    """Learn from the documents of each of the job's datasets, and write the layer's folder."""
    folder, is_new = job.model / COREF, not has_own_heads(job.model, COREF)
    settings, schedule = job.recipe.settings(COREF, Settings), job.recipe.schedule(COREF)
    sentences = [each for corpus in corpora for document in corpus for each in document]
    seen = [m.type for each in sentences for m in each.mentions if m and m.type]
    if is_new:
        folder.mkdir(parents=True, exist_ok=True)
        labels, old_types = _labels(sentences, settings), []
        manifest = LayerManifest(
            encoder.network.fingerprint, labels, encoder.embeddings_for(folder)
        )
    else:
        manifest = encoder.network.layer_heads(COREF).manifest
        old_types = read_table(folder, TYPES, list[str])
    types = list(dict.fromkeys([*old_types, *common(seen, 1)])) or [""]
    make = partial(
        examples_of,
        labels=manifest.labels,
        vectors=WordVectors.read(folder / manifest.embeddings, encoder.network.vocabulary),
        types={name: number for number, name in enumerate(types) if name},
    )
    examples = [
        [x for document in corpus for x in make(document, only_people=own.name in ONLY_PEOPLE)]
        for own, corpus in zip(job.datasets, corpora, strict=True)
    ]
    sample = next((x for own in examples for x in own if x.right.any()), None)
    if sample is None:
        return False

    def draw(random: Random) -> list[Example]:
        pairs = zip(job.datasets, examples, strict=True)
        return [x for dataset, own in pairs for x in drawn(own, dataset.share, random)]

    old = None if is_new else folder
    ranker = Ranker.fitting(sample, manifest.labels, len(types), settings, old)
    novelties = (name for name in seen if name not in old_types)
    rate = Rate(schedule.rate) if is_new else FOR_OWN_HEADS.suiting(novelties)
    measured = [x for document in dev for x in make(document)]
    run = Run("coreference", {ranker: rate}, schedule, draw, measured, partial(_losses, ranker))
    job.fit(COREF, run, progress)
    ranker.export(sample, folder)
    write_table(folder, TYPES, types)
    write_table(folder, LAYER_MANIFEST, manifest)
    return True


def _read(items: Sequence[Item], encoder: FrozenEncoder, progress: Progress) -> Iterator[Document]:
    """Parse the annotated sentences, as they will be parsed when the ranker is used."""
    documents = enumerate(by_document(items, lambda item: item.sentence))
    wanted = [(number, each) for number, own in documents for each in annotated(own, COREF)]

    def sentences() -> Iterator[tuple[int, Labelled]]:
        for some in progress.chunks("Reading the documents", wanted):
            scored = encoder.score([each.sentence for _, each in some])
            for (number, (sentence, value)), scores in zip(some, scored, strict=True):
                finder = PhraseFinder(sentence, predict_basic(scores, sentence, None).value)
                yield number, Labelled.of(sentence, scores.states[1:].copy(), finder, value)

    for _, document in groupby(sentences(), lambda each: each[0]):
        yield [each for _, each in document]


def _labels(sentences: Sequence[Labelled], settings: Settings) -> WordLabels:
    phrases = [phrase for each in sentences for phrase in each.phrases]
    return WordLabels(
        numbered((x for p in phrases for x in lemmas_of(p)), _LEAST_LEMMAS, settings.lemmas),
        numbered(map(class_of, phrases)),
        numbered(phrase.relation for phrase in phrases),
    )


def _losses(ranker: Ranker, batch: Sequence[Example]) -> Iterator[Loss]:
    """The likelihood of all right antecedents together (Durrett and Klein 2013), and of types."""

    def joined(arrays: Iterator[np.ndarray]) -> torch.Tensor:
        return torch.as_tensor(np.concatenate(list(arrays)))

    inputs = {
        name: joined(x.document[name][x.members] for x in batch) for name in batch[0].document
    }
    phrases, types = ranker.phrases(**inputs)
    starts = list(zip(batch, accumulate((len(x.members) for x in batch), initial=0), strict=False))
    anaphors, antecedents = (
        joined(x.pairs[name] + start for x, start in starts) for name in ("anaphors", "antecedents")
    )
    features = joined(x.pairs["features"] for x in batch)
    if ranker.training:  # A pasted conversation names no speakers.
        features[..., :SPEAKER_FEATURES] *= torch.rand(len(features), 1, 1) < 0.5
    scores = ranker.pairs(phrases, anaphors, antecedents, features)
    scores = pad(scores.masked_fill(~joined(x.present for x in batch), _BARRED), (1, 0))
    right = joined(x.right for x in batch)
    right = torch.cat([~right.any(dim=1, keepdim=True), right], dim=1)
    links = scores.logsumexp(dim=1) - scores.masked_fill(~right, _BARRED).logsumexp(dim=1)
    yield Loss(COREF, links.sum(), len(links))
    wanted = joined(x.types for x in batch)
    typing = nll_loss(types[anaphors], wanted, ignore_index=IGNORED, reduction="sum")
    yield Loss("", _TYPE_WEIGHT * typing, len(links))
