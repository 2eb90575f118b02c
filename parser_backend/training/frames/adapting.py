"""Fine-tuning a model's frame-semantic parser on a project's annotations."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire, Usage
from parser_backend.layers.frames.prediction.parser import (
    ELEMENTS,
    SENSES,
    TARGETS,
    Knowledge,
    Vectors,
)
from parser_backend.layers.frames.prediction.targets import places_of
from parser_backend.layers.frames.value import INVENTORIES, Frames, Inventory
from parser_backend.model.manifest import graph_path
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.adapting.fitting import Course, Loss, Pace
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.rates import FOR_OWN_HEADS
from parser_backend.training.adapting.study import Study
from parser_backend.training.frames import extending
from parser_backend.training.frames.examples import Example, Teacher
from parser_backend.training.frames.extending import TunedVectors, added_usage
from parser_backend.training.frames.heads import FrameHeads
from parser_backend.training.frames.passages import LEAST_DENSITY, Passage, sightings, usage_in
from parser_backend.training.recipe import Recipe
from parser_backend.training.restoring import restore
from parser_backend.training.semantic.encoding import FrozenEncoder
from parser_backend.training.semantic.folds import FOLDS, fold_of
from parser_backend.training.semantic.reader import WordReader

FRAMES = "frames"

_PACE = Pace(batch_size=200, epochs=10, steps=(100, 4000))

_Taught = list[tuple[Passage, Example]]


def adapt(study: Study, progress: Progress) -> bool:
    """Whether there was anything to learn."""
    start, folder = study.plan.model / FRAMES, study.model / FRAMES
    reading, learning = progress.split(1, 4)
    encoder = FrozenEncoder(study.plan.model)
    train, dev = (
        {name: _passages(side, name) for name in INVENTORIES}
        for side in study.read(FRAMES, encoder, reading)
    )
    if not any(train.values()):
        return False
    old, settings = Knowledge.read(start), Recipe.read().heads[FRAMES]
    repertoire = extending.extended_repertoire(old, train)
    reader = WordReader.restore(encoder.network.layer_heads(FRAMES), start, settings)
    usage: dict[Inventory, Usage] = {}
    taught: _Taught = []
    measured: _Taught = []
    for name in INVENTORIES:
        usage[name] = _usage(old, train[name], name, repertoire)
        measured += _taught(dev[name], name, usage[name], repertoire, reader)
        for own, others in (fold_of(train[name], fold) for fold in range(FOLDS)):
            taught += _taught(own, name, _usage(old, others, name, repertoire), repertoire, reader)
    examples = [example for _, example in taught]
    heads = FrameHeads(reader, repertoire, examples, _tuned_vectors(old, repertoire, examples))
    for head, scorer in heads.scorers.items():
        restore(scorer, graph_path(start, head))
    _leave_unmarked_words_open(heads, [*taught, *measured])
    # A scorer that has nothing to learn could not follow a context that moves.
    heads.context.requires_grad_(any(ELEMENTS in example.lessons for example in examples))

    def loss(batch: Sequence[Example]) -> Iterator[Loss]:
        yield Loss(FRAMES, torch.stack([*heads.losses(batch).values()]).sum(), sum(map(len, batch)))

    held_out = [example for _, example in measured]
    rate = FOR_OWN_HEADS.suiting(extending.novelties(old.repertoire, train))
    course = Course("Frames", {heads: rate}, _PACE, examples, held_out, loss)
    study.fit(FRAMES, course, learning)
    heads.export(examples, folder)
    reader.export_context(taught[0][0].syntax, folder)
    entries, roles = (Vectors.pack(each.table().numpy()) for each in (heads.entries, heads.roles))
    Knowledge(repertoire, usage, entries, roles).write(folder)
    return True


def _passages(corpus: Sequence[tuple[Syntax, Frames]], inventory: Inventory) -> list[Passage]:
    """A sentence says nothing of an inventory that it does not use."""
    passages = []
    for syntax, value in corpus:
        own = [x for x in value.only(inventory).instances if x.frame and places_of(x, syntax)]
        if own:
            passages.append(Passage(syntax, own, all(each.frame for each in value.instances)))
    targets = sum(len(passage.instances) for passage in passages)
    is_dense = targets >= LEAST_DENSITY * sum(len(each.syntax.words) for each in passages)
    return [each._replace(exhaustive=each.exhaustive and is_dense) for each in passages]


def _usage(
    old: Knowledge, passages: Sequence[Passage], inventory: Inventory, repertoire: Repertoire
) -> Usage:
    return added_usage(old.usage[inventory], usage_in(sightings(passages, inventory, repertoire)))


def _taught(
    passages: Sequence[Passage],
    inventory: Inventory,
    usage: Usage,
    repertoire: Repertoire,
    reader: WordReader,
) -> _Taught:
    """A sentence in which no frame has an element teaches only targets and frames."""
    if not passages:
        return []
    teacher = Teacher(inventory, Dictionary(repertoire, inventory, usage), repertoire, reader)
    taught = [(each, teacher.example(each._replace(exhaustive=True))) for each in passages]
    for passage, example in taught:
        if not any(instance.elements for instance in passage.instances):
            example.lessons.pop(ELEMENTS, None)
    return [pair for pair in taught if pair[1].lessons]


def _tuned_vectors(
    old: Knowledge, repertoire: Repertoire, examples: Sequence[Example]
) -> tuple[TunedVectors, TunedVectors]:
    """Only the entries and roles that the examples offer can move."""

    def offered(name: str) -> Iterator[int]:
        lessons = (x.lessons[h] for x in examples for h in (SENSES, ELEMENTS) if h in x.lessons)
        return (n for each in lessons if name in each.inputs for n in each.inputs[name].flat)

    entries, roles = extending.carried_vectors(old, repertoire)
    return TunedVectors(entries, offered("entries")), TunedVectors(roles, offered("roles"))


def _leave_unmarked_words_open(heads: FrameHeads, taught: _Taught) -> None:
    """Where only chosen words were annotated, the others stay as likely to be targets as before."""
    heads.eval()
    for passage, example in taught:
        if not passage.exhaustive and TARGETS in example.lessons:
            marked = example.lessons[TARGETS].answers["marked"]
            np.maximum(marked, heads.target_chances(example), out=marked)
