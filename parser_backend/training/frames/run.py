"""Train the frame-semantic parser, and write the model's folder `frames`."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from random import Random

from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire
from parser_backend.layers.frames.prediction.parser import Knowledge, Vectors
from parser_backend.layers.frames.prediction.targets import EXEMPLARS
from parser_backend.layers.frames.value import INVENTORIES, Inventory
from parser_backend.training.frames.corpora import read_lexicons, read_training_texts
from parser_backend.training.frames.examples import Example, Teacher
from parser_backend.training.frames.heads import FrameHeads
from parser_backend.training.frames.passages import (
    Passage,
    Sighting,
    read_passages,
    running_passages,
    sightings,
    usage_in,
)
from parser_backend.training.semantic.fitting import fit
from parser_backend.training.semantic.job import Job
from parser_backend.training.semantic.reader import WordReader

logger = logging.getLogger(__name__)

_SHARES = {"framenet": 1.0, "propbank": 0.6, EXEMPLARS: 0.4}
"""How much of each source an epoch draws."""
_FOLDS = 8


def train(job: Job) -> None:
    repertoire = Repertoire(read_lexicons(job.data))
    texts = read_training_texts(job.data, job.corpora.unseen)
    logger.info("Encoding the sentences")
    running = {
        name: running_passages(texts.documents[name], name, job.encoder) for name in INVENTORIES
    }
    exemplars = list(read_passages(texts.exemplars, job.encoder))
    learn(job, repertoire, running, exemplars)


def learn(
    job: Job,
    repertoire: Repertoire,
    running: Mapping[Inventory, Sequence[Passage]],
    exemplars: Sequence[Passage],
) -> None:
    """All that follows the encoding."""
    syntaxes = [passage.syntax for passages in running.values() for passage in passages]
    reader = WordReader.learn(job, syntaxes)
    seen = {name: list(sightings(running[name], name, repertoire)) for name in INVENTORIES}
    sources: dict[str, list[Example]] = {
        name: list(_held_apart(running[name], name, seen[name], repertoire, reader))
        for name in INVENTORIES
    }
    # Exemplars show rare senses as often as common ones, so counts would mislead there.
    teacher = Teacher(EXEMPLARS, Dictionary(repertoire, "framenet", {}), repertoire, reader)
    sources[EXEMPLARS] = list(map(teacher.example, exemplars))
    sources = {name: [each for each in found if each.lessons] for name, found in sources.items()}
    logger.info("Sentences: %s", ", ".join(f"{name} {len(x)}" for name, x in sources.items()))
    examples = [example for found in sources.values() for example in found]
    heads = FrameHeads(reader, repertoire, examples)
    fit(heads, partial(_draw, sources), heads.losses, job)
    heads.export(examples, job.folder)
    usage = {name: usage_in(seen[name]) for name in INVENTORIES}
    entries, roles = (Vectors.pack(each.table().numpy()) for each in (heads.entries, heads.roles))
    Knowledge(repertoire, usage, entries, roles).write(job.folder)
    reader.export(syntaxes[0], job)


def _held_apart(
    passages: Sequence[Passage],
    inventory: Inventory,
    seen: Sequence[Sighting],
    repertoire: Repertoire,
    reader: WordReader,
) -> Iterator[Example]:
    """Each example has counts from other documents only, as new text will."""
    for fold in range(_FOLDS):
        usage = usage_in(sighting for sighting in seen if sighting.document % _FOLDS != fold)
        teacher = Teacher(inventory, Dictionary(repertoire, inventory, usage), repertoire, reader)
        yield from (teacher.example(each) for each in passages if each.document % _FOLDS == fold)


def _draw(sources: Mapping[str, Sequence[Example]], random: Random) -> Iterator[Example]:
    for name, examples in sources.items():
        yield from random.sample(examples, round(_SHARES[name] * len(examples)))
