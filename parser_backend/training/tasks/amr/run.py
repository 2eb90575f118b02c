"""Training the AMR heads and counting their tables, from nothing or from a model's own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

from parser_backend.item import Item
from parser_backend.layers.amr.lexical_cues import AMR, ASSOCIATIONS, Associations
from parser_backend.layers.amr.prediction.counts import INVENTORY, ConceptCounts
from parser_backend.layers.amr.prediction.first_pass import FirstPass
from parser_backend.layers.amr.prediction.lexicon import LEXICON, AmrLexicon
from parser_backend.layers.amr.value import Amr
from parser_backend.model.manifest import has_own_heads, read_table, write_table
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.datasets.amr.propbank import attested_rolesets, read_frames
from parser_backend.training.datasets.amr.sembanks import DIALECTS, SILVER
from parser_backend.training.job import Dataset, Job, annotated, drawn
from parser_backend.training.loop import FOR_OWN_HEADS, Rate, Run, batches
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.amr import tables
from parser_backend.training.tasks.amr.alignment import AlignedGraph, learn_associations
from parser_backend.training.tasks.amr.examples import Example, ExampleMaker
from parser_backend.training.tasks.amr.losses import losses, temperatures
from parser_backend.training.tasks.amr.network import AmrHeads
from parser_backend.training.tasks.context import (
    FOLDS,
    ContextSettings,
    FrozenEncoder,
    WordReader,
    fold_of,
)

_LEAST_CALIBRATION = 100
"""With fewer dev sentences, the temperatures stay as they were."""


class Encoded(NamedTuple):
    syntax: Syntax
    first: FirstPass
    value: Amr


class Sample(NamedTuple):
    aligned: AlignedGraph
    first: FirstPass
    value: Amr


@dataclass(frozen=True)
class Sembank:
    """A dataset's training sentences, encoded and aligned."""

    dataset: Dataset
    samples: Sequence[Sample]

    @property
    def is_silver(self) -> bool:
        return self.dataset.name.startswith(SILVER)

    @property
    def dialect(self) -> int:
        return 1 + DIALECTS.index(self.dataset.name) if self.dataset.name in DIALECTS else 0


def train(job: Job, progress: Progress) -> bool:
    """Train the heads in the job's model, or new ones. Says whether there was anything to learn."""
    folder, encoder = job.model / AMR, FrozenEncoder(job.model)
    reading, preparing, learning = progress.split(2, 1, 9)
    sembanks, dev, associations = _read(job, encoder, reading)
    graphs = [sample.aligned for each in sembanks for sample in each.samples]
    if not graphs:
        return False
    settings, schedule = job.recipe.settings(AMR, ContextSettings), job.recipe.schedule(AMR)
    if job.data and not has_own_heads(job.model, AMR):
        rolesets, attested = read_frames(job.data).rolesets, attested_rolesets(job.data)
        bare = tables.propbank_lexicon(tables.first_labels(graphs), rolesets, attested)
        reader = WordReader.learn(encoder, folder, [each.syntax for each in graphs], settings)
        heads = AmrHeads(reader, bare.labels, 1 + len(DIALECTS), settings.dropout)
        rate, inventory = Rate(schedule.rate), ConceptCounts()
    else:
        old = read_table(folder, LEXICON, AmrLexicon)
        bare = tables.with_labels(old, graphs)
        reader = WordReader.restore(encoder, folder, settings.dropout)
        heads = AmrHeads(reader, bare.labels, 1 + len(DIALECTS), settings.dropout)
        heads.restore(folder, old.labels)
        rate = FOR_OWN_HEADS.suiting(tables.novelties(old.labels, bare.labels, graphs))
        inventory = read_table(folder, INVENTORY, ConceptCounts)
    lexicon, examples = _examples(sembanks, bare, reader, preparing)
    maker = ExampleMaker(lexicon, reader)
    measured = [maker.example(each.aligned, each.first) for each in dev]

    def draw(random: Random) -> list[Example]:
        pairs = zip(sembanks, examples, strict=True)
        return [x for each, own in pairs for x in drawn(own, each.dataset.share, random)]

    run = Run("AMR", {heads: rate}, schedule, draw, measured, partial(losses, heads))
    job.fit(AMR, run, learning)
    if len(measured) >= _LEAST_CALIBRATION:
        found = temperatures(heads, batches(measured, schedule.batch_size, Random(0)))
        lexicon = replace(lexicon, temperatures=found)
    standard = (each for each in sembanks if not each.dialect)
    seen = ((x.value, x.aligned, each.is_silver) for each in standard for x in each.samples)
    inventory = tables.with_inventory(inventory, lexicon, seen)
    for name, table in {LEXICON: lexicon, ASSOCIATIONS: associations, INVENTORY: inventory}.items():
        write_table(folder, name, table)
    heads.export(max((x for own in examples for x in own[:20]), key=len), folder)
    reader.export(graphs[0].syntax, folder)
    return True


def _read(
    job: Job, encoder: FrozenEncoder, progress: Progress
) -> tuple[list[Sembank], list[Sample], Associations]:
    """Encode and align the training and the dev sentences, with a table learned from the former."""
    sides = [*(each.train for each in job.datasets), [x for d in job.datasets for x in d.dev]]
    sizes = [1 + len(annotated(side, AMR)) for side in sides]
    encoding, aligning = (half.split(*sizes) for half in progress.split(2, 1))
    encoded = [list(_encoded(x, encoder, part)) for x, part in zip(sides, encoding, strict=True)]
    known: Associations = {}
    if has_own_heads(job.model, AMR):
        known = read_table(job.model / AMR, ASSOCIATIONS, dict[str, dict[str, float]])
    pairs = [(each.syntax, each.value) for side in encoded[:-1] for each in side]
    rolesets = read_frames(job.data).rolesets if job.data else ()
    associations = learn_associations(pairs, rolesets, known)
    *train, dev = (
        list(_aligned(side, associations, part))
        for side, part in zip(encoded, aligning, strict=True)
    )
    return [Sembank(*each) for each in zip(job.datasets, train, strict=True)], dev, associations


def _encoded(
    items: Sequence[Item], encoder: FrozenEncoder, progress: Progress
) -> Iterator[Encoded]:
    graphs = [each for each in annotated(items, AMR) if each.value.trees]
    for some in progress.chunks("Reading the sentences", graphs):
        scored = encoder.score([each.sentence for each in some])
        for (sentence, value), scores in zip(some, scored, strict=True):
            if (syntax := scores.syntax(sentence)).words:
                yield Encoded(syntax, FirstPass.of(scores, syntax), value)


def _aligned(
    side: Sequence[Encoded], associations: Associations, progress: Progress
) -> Iterator[Sample]:
    for some in progress.chunks("Aligning AMR", side):
        for syntax, first, value in some:
            if (aligned := AlignedGraph.of(syntax, value, associations)).pieces:
                yield Sample(aligned, first, value)


def _examples(
    sembanks: Sequence[Sembank], bare: AmrLexicon, reader: WordReader, progress: Progress
) -> tuple[AmrLexicon, list[list[Example]]]:
    """Count the whole lexicon, and make each sembank's examples.

    No sentence is seen with a lexicon that counted it, or the network would trust that blindly.
    """
    phrases = tables.evoking_phrases(x.aligned for each in sembanks for x in each.samples)
    folds = [[fold_of(each.samples, fold)[0] for each in sembanks] for fold in range(FOLDS)]
    counts = [tables.UsageCounts() for _ in folds]
    for fold, counted in zip(folds, counts, strict=True):
        for sembank, samples in zip(sembanks, fold, strict=True):
            for each in samples:
                counted.add(tables.usages_in(each.aligned, bare.labels, phrases), sembank.is_silver)
    total = sum(counts, tables.UsageCounts())
    examples: list[list[Example]] = [[] for _ in sembanks]
    for fold, counted, part in zip(folds, counts, progress.split(*[1] * FOLDS), strict=True):
        maker = ExampleMaker(tables.with_usages(bare, total - counted), reader)
        for sembank, samples, own in zip(sembanks, fold, examples, strict=True):
            for each in samples:
                part.tell("Preparing AMR")
                own.append(maker.example(each.aligned, each.first, sembank.dialect))
    return tables.with_usages(bare, total), examples
