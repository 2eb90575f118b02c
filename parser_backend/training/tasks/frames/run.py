"""Training the frame-semantic parser, anew or from a model's, and writing the folder `frames`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np

from parser_backend.layers.frames.prediction.knowledge import Knowledge, Vectors
from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire
from parser_backend.layers.frames.prediction.network import ELEMENTS, NULLS, SENSES, TARGETS
from parser_backend.layers.frames.prediction.targets import EXEMPLARS
from parser_backend.layers.frames.value import INVENTORIES, Inventory
from parser_backend.model.manifest import TEMPERATURES, graph_path, write_table
from parser_backend.training.datasets.framebanks import read_lexicons
from parser_backend.training.job import Dataset, Job, drawn
from parser_backend.training.loop import FOR_OWN_HEADS, Rate, Run
from parser_backend.training.progress import Progress
from parser_backend.training.tasks.context import ContextSettings, FrozenEncoder, WordReader
from parser_backend.training.tasks.frames import lexicon, network, vectors
from parser_backend.training.tasks.frames.examples import Example, ExampleMaker
from parser_backend.training.tasks.frames.heads import FrameHeads
from parser_backend.training.tasks.frames.sentences import (
    FrameSentence,
    ParsedSentence,
    frame_sentences,
    parsed,
)

FRAMES = "frames"

_FOLDS, _STRETCHES = 8, 24
"""A fold is several stretches of a corpus, each about as long as a document."""
_NO_VECTORS = Vectors.pack(np.zeros((0, 1), dtype=np.float32))


@dataclass(frozen=True)
class Settings(ContextSettings):
    exemplars: int
    """How many of each lexical unit's exemplars are learned from."""


class Corpus(NamedTuple):
    """What a dataset has in one inventory. `source` is one of SOURCES."""

    source: str
    inventory: Inventory
    share: float
    train: Sequence[ParsedSentence]
    dev: Sequence[ParsedSentence]
    teaches_nulls: bool = False


_Shares: TypeAlias = list[tuple[float, list[Example]]]
"""Training examples, in groups with the share that an epoch draws of each."""


def train(job: Job, progress: Progress) -> bool:
    """Train the heads of a build anew, or else the starting model's. Say if there was any data."""
    folder, settings = job.model / FRAMES, job.recipe.settings(FRAMES, Settings)
    encoder, (reading, preparing, learning) = FrozenEncoder(job.model), progress.split(1, 1, 6)
    corpora = list(_corpora(job, encoder, settings, reading))
    running = {x: [s for c in corpora if c.source == x for s in c.train] for x in INVENTORIES}
    syntaxes = [each.syntax for sentences in running.values() for each in sentences]
    if not syntaxes:
        return False
    if job.data:
        repertoire = Repertoire(read_lexicons(job.data))
        old = Knowledge(repertoire, {x: {} for x in INVENTORIES}, _NO_VECTORS, _NO_VECTORS)
        reader = WordReader.learn(encoder, folder, syntaxes, settings)
    else:
        old = Knowledge.read(folder)
        repertoire = lexicon.extended_repertoire(old, running)
        reader = WordReader.restore(encoder, folder, settings.dropout)
    start = replace(old, repertoire=repertoire)
    knowledge, shares, dev = _examples(corpora, start, encoder, reader, preparing)
    examples = [example for _, some in shares for example in some]
    if job.data:
        heads = _new_heads(reader, repertoire, examples, settings)
        rate = Rate(job.recipe.schedule(FRAMES).rate)
    else:
        heads = _restored_heads(reader, old, repertoire, examples, settings, folder)
        rate = FOR_OWN_HEADS.suiting(_novelties(old, running, folder))
    _leave_unmarked_words_open([*examples, *dev], None if job.data else heads)

    def draw(random: Random) -> list[Example]:
        return [x for share, some in shares for x in drawn(some, share, random) if x.rows]

    measured, schedule = [each for each in dev if each.rows], job.recipe.schedule(FRAMES)
    job.fit(FRAMES, Run("Frames", {heads: rate}, schedule, draw, measured, heads.losses), learning)
    heads.export(examples, folder)
    if job.data:
        write_table(folder, TEMPERATURES, heads.temperatures(measured))
    entries, roles = (Vectors.pack(each.table().numpy()) for each in (heads.entries, heads.roles))
    replace(knowledge, entries=entries, roles=roles).write(folder)
    reader.export(syntaxes[0], folder)
    return True


def _corpora(
    job: Job, encoder: FrozenEncoder, settings: Settings, progress: Progress
) -> Iterator[Corpus]:
    chosen: list[tuple[Dataset, Inventory, list[FrameSentence]]] = []
    for dataset in job.datasets:
        for inventory in INVENTORIES:
            sentences = frame_sentences(dataset.train, inventory)
            if dataset.name == EXEMPLARS:
                sentences = _shortest(sentences, settings.exemplars)
            if any(each.instances for each in sentences):
                chosen.append((dataset, inventory, sentences))
    parts = progress.split(*(len(each) for *_, each in chosen)) if chosen else []
    for (dataset, inventory, sentences), part in zip(chosen, parts, strict=True):
        sides = zip(
            (sentences, frame_sentences(dataset.dev, inventory)), part.split(9, 1), strict=True
        )
        train, dev = (list(parsed(x, encoder.network, bool(job.data), step)) for x, step in sides)
        source = EXEMPLARS if dataset.name == EXEMPLARS else inventory
        # A project that marks no null instantiations wants none. A public text may just lack them.
        teaches_nulls = inventory == "framenet" and (not job.data or any(_nulls_in(train)))
        yield Corpus(source, inventory, dataset.share, train, dev, teaches_nulls)


def _nulls_in(sentences: Iterable[ParsedSentence]) -> Iterator[str]:
    instances = (instance for each in sentences for instance in each.instances)
    return (element.null for each in instances for element in each.elements if element.null)


def _shortest(exemplars: Iterable[FrameSentence], most: int) -> list[FrameSentence]:
    """Pick some for each lexical unit. Each has only one instance, so long ones teach little."""
    by_unit = defaultdict(list)
    for each in sorted(exemplars, key=lambda each: len(each.sentence.words)):
        by_unit[each.instances[0].frame, each.instances[0].unit].append(each)
    return [each for some in by_unit.values() for each in some[:most]]


def _examples(
    corpora: Sequence[Corpus],
    start: Knowledge,
    encoder: FrozenEncoder,
    reader: WordReader,
    progress: Progress,
) -> tuple[Knowledge, _Shares, list[Example]]:
    """Count the corpora, and make examples with counts from other documents, as new text has."""
    seen: dict[tuple[Inventory, int], list[lexicon.Occurrence]] = defaultdict(list)
    for corpus in (each for each in corpora if each.source != EXEMPLARS):
        dictionary = start.dictionaries[corpus.inventory]
        for fold, sentences in enumerate(_folds(corpus.train)):
            for sentence in sentences:
                seen[corpus.inventory, fold] += lexicon.occurrences(
                    sentence, dictionary, start.repertoire
                )

    def counted(left_out: int | None) -> Knowledge:
        found = {
            name: [x for fold in range(_FOLDS) if fold != left_out for x in seen[name, fold]]
            for name in INVENTORIES
        }
        usage = {name: lexicon.added_usage(start.usage[name], found[name]) for name in found}
        valence = lexicon.added_valence(start.valence_counts, found["framenet"])
        return replace(start, usage=usage, valence_counts=valence)

    def made(
        corpus: Corpus, sentences: Sequence[ParsedSentence], known: Knowledge, part: Progress
    ) -> Iterator[Example]:
        dictionary = known.dictionaries[corpus.inventory]
        if corpus.source == EXEMPLARS:
            # Exemplars show rare senses as often as common ones, so counts would mislead there.
            dictionary = Dictionary(start.repertoire, corpus.inventory, {})
        maker = ExampleMaker(
            corpus.source,
            encoder.network,
            reader,
            start,
            dictionary,
            known.valence,
            corpus.teaches_nulls,
        )
        for some in part.chunks("Preparing the examples of frames", sentences):
            yield from map(maker.example, some)

    shares: _Shares = [(corpus.share, []) for corpus in corpora]
    for fold, part in enumerate(progress.split(*[1] * _FOLDS)):
        known, steps = counted(fold), part.split(*[1] * len(corpora))
        for corpus, (_, examples), step in zip(corpora, shares, steps, strict=True):
            examples.extend(made(corpus, _folds(corpus.train)[fold], known, step))
    whole, end = counted(None), replace(progress, start=progress.stop)
    return whole, shares, [x for corpus in corpora for x in made(corpus, corpus.dev, whole, end)]


def _folds(sentences: Sequence[ParsedSentence]) -> list[list[ParsedSentence]]:
    folds: list[list[ParsedSentence]] = [[] for _ in range(_FOLDS)]
    for number, sentence in enumerate(sentences):
        folds[number * _STRETCHES // len(sentences) % _FOLDS].append(sentence)
    return folds


def _new_heads(
    reader: WordReader, repertoire: Repertoire, examples: Sequence[Example], settings: Settings
) -> FrameHeads:
    evoked, filled = [], []
    for inputs, answers in (each.rows[ELEMENTS] for each in examples if ELEMENTS in each.rows):
        rows, spans = np.nonzero(answers["fillings"] > 0)
        evoked += inputs["entries"].tolist()
        filled += inputs["roles"][rows, answers["fillings"][rows, spans] - 1].tolist()
    width, dropout = settings.width, settings.dropout
    entries = vectors.describe_entries(repertoire, reader.vectors)
    roles = vectors.describe_roles(repertoire, reader.vectors)
    tables = (
        vectors.DefinedVectors(*entries, evoked, network.entry_width(width), dropout),
        vectors.DefinedVectors(*roles, filled, network.role_width(width), dropout),
    )
    return FrameHeads(reader, repertoire, tables, dropout)


def _restored_heads(
    reader: WordReader,
    old: Knowledge,
    repertoire: Repertoire,
    examples: Sequence[Example],
    settings: Settings,
    folder: Path,
) -> FrameHeads:
    """Only the vectors of the entries and roles that the examples offer can move."""

    def offered(name: str) -> Iterator[int]:
        inputs = (x.rows[h].inputs for x in examples for h in (SENSES, ELEMENTS) if h in x.rows)
        return (number for each in inputs if name in each for number in each[name].flat)

    carried = zip(vectors.carried_vectors(old, repertoire), ("entries", "roles"), strict=True)
    tables = [vectors.TunedVectors(table, offered(name)) for table, name in carried]
    heads = FrameHeads(reader, repertoire, tables, settings.dropout)
    heads.restore(folder)
    # A scorer that has nothing to learn could not follow a context that moves.
    heads.context.requires_grad_(any(ELEMENTS in example.rows for example in examples))
    return heads


def _novelties(
    old: Knowledge,
    sentences: Mapping[Inventory, Sequence[ParsedSentence]],
    folder: Path,
) -> Iterator[tuple[str, ...]]:
    """List each use of something that the starting model lacks."""
    yield from lexicon.novelties(old.repertoire, sentences)
    if not graph_path(folder, NULLS).is_file():
        yield from ((kind,) for kind in _nulls_in(sentences["framenet"]))


def _leave_unmarked_words_open(examples: Sequence[Example], trained: FrameHeads | None) -> None:
    """Where only chosen words were annotated, the others stay as likely to be targets as before.

    To heads that are not trained yet, such sentences teach nothing about targets.
    """
    for example in (x for x in examples if not x.exhaustive and TARGETS in x.rows):
        if trained is None:
            del example.rows[TARGETS]
        else:
            marked = example.rows[TARGETS].answers["marked"]
            np.maximum(marked, trained.target_probabilities(example), out=marked)
