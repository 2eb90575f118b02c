"""Training the encoder together with the heads of all the layers.

An encoder that other heads already read is *anchored*: it pays for each state that it moves, on the
corpus's sentences and on some that have nothing else to teach.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from random import Random

import torch
from torch import Tensor, nn

from parser_backend.item import Item
from parser_backend.model.manifest import PARSER
from parser_backend.model.network import Network, States
from parser_backend.model.pieces import Pieces
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training import starting
from parser_backend.training.adapting.fitting import Course, Loss, Pace, Rate
from parser_backend.training.adapting.heads import head_rates, restore_heads
from parser_backend.training.adapting.lessons import Lesson, layer_losses, old_states
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.study import Study
from parser_backend.training.adapting.syllabus import Syllabus, Targets
from parser_backend.training.amr.corpora import read_everyday
from parser_backend.training.batches import encode
from parser_backend.training.data.example import Example
from parser_backend.training.export import export
from parser_backend.training.network import TrainableNetwork, fast_arithmetic
from parser_backend.training.objective import Objective
from parser_backend.training.semantic.batching import padded

_PACE = Pace(batch_size=400, epochs=6, steps=(100, 10_000))
_WINDOW = 254
_RATE, _AT_WIDTH = 1.5e-4, 384
"""A wider encoder needs a lower rate."""
_MASKING = 0.05
_ANCHOR_WEIGHT = 5.0


def train_encoder(study: Study, syllabuses: Sequence[Syllabus], progress: Progress) -> None:
    plan = study.plan
    reading, learning, writing = progress.split(1, 18, 1)
    reading.tell("Loading the encoder")
    network = _network(study, syllabuses)
    train = _joined(study.train, [each.train for each in syllabuses])
    dev = _joined(study.dev, [each.dev for each in syllabuses])
    items = [item for item, targets in train if targets]
    targets = [targets for _, targets in train if targets]
    states: Mapping[int, States] = {}
    if not plan.encoder:
        items += _rehearsal(study, [item for item, own in train if not own], len(items))
        targets += [{}] * (len(items) - len(targets))
        states = old_states(Network(plan.model / PARSER), items, range(len(items)), reading)
    lessons = _lessons(network, list(zip(items, targets, strict=True)), states, progress)
    if not any(lesson.example.targets for lesson in lessons):
        window = network.manifest.window
        raise InputError(f"each annotated sentence has more than {window} word pieces: split them")
    narrowness = min(_AT_WIDTH / network.head_modules.width, 1)
    rates: dict[nn.Module, Rate] = {network.encoder: Rate(_RATE * narrowness**2)}
    for syllabus in syllabuses:
        rates |= head_rates(network.head_modules, syllabus)
    losses = partial(_losses, network, Objective(network.head_modules), syllabuses)
    measured = _lessons(network, [pair for pair in dev if pair[1]], {}, progress)
    study.fit(
        "encoder", Course("with the encoder", rates, _PACE, lessons, measured, losses), learning
    )
    writing.tell("Writing the encoder")
    export(network, study.model / PARSER)


def _network(study: Study, syllabuses: Sequence[Syllabus]) -> TrainableNetwork:
    heads = {name: head for each in syllabuses for name, head in each.heads.items()}
    torch.manual_seed(0)
    if study.plan.encoder:
        return starting.from_encoder(study.plan.encoder, heads, None, _WINDOW)
    start = study.plan.model / PARSER
    network = starting.from_model(start, heads)
    for syllabus in syllabuses:
        restore_heads(network.head_modules, syllabus, start)
    return network


def _joined(
    items: Sequence[Item], layers: Sequence[Sequence[Targets]]
) -> list[tuple[Item, Targets]]:
    return [
        (item, {head: target for targets in each for head, target in targets.items()})
        for item, *each in zip(items, *layers, strict=True)
    ]


def _rehearsal(study: Study, unlabelled: Sequence[Item], most: int) -> list[Item]:
    """Some of the corpus's other sentences, and for English some from outside its domain."""
    chosen = Random(0).sample(unlabelled, min(most, len(unlabelled)))
    if study.plan.primary_language == "en":
        texts = (Item(Sentence(item.sentence.text)) for item in read_everyday())
        chosen += Parser(threads=1).segment(texts)
    return chosen


def _lessons(
    network: TrainableNetwork,
    taught: Sequence[tuple[Item, Targets]],
    states: Mapping[int, States],
    progress: Progress,
) -> list[Lesson]:
    """A sentence that is longer than the encoder's window cannot be trained on."""
    examples = [Example(item.sentence.words, targets) for item, targets in taught]
    lessons = [
        Lesson(example, len(_pieces(network, example).ids), states.get(number))
        for number, example in enumerate(examples)
    ]
    window = network.manifest.window
    kept = [lesson for lesson in lessons if len(lesson) <= window + 2]
    if len(kept) < len(lessons):
        progress.watcher.note(f"Sentences of more than {window} word pieces were left out.")
    return kept


def _pieces(network: TrainableNetwork, example: Example) -> Pieces:
    return network.vocabulary.join(network.vocabulary.cut(example.forms))


def _losses(
    network: TrainableNetwork,
    objective: Objective,
    syllabuses: Sequence[Syllabus],
    batch: Sequence[Lesson],
) -> list[Loss]:
    old = [lesson.states for lesson in batch if lesson.states is not None]
    pieces = [_pieces(network, lesson.example) for lesson in batch]
    with fast_arithmetic():
        # Hiding a piece would move the states that an anchor is to hold.
        states = encode(network.encoder, pieces, network.vocabulary.mask, 0 if old else _MASKING)
        losses = list(layer_losses(objective, syllabuses, states, batch))
    return [*losses, _drift(states, padded(old))] if old else losses


def _drift(states: Tensor, old: Tensor) -> Loss:
    """The square of how far each state has moved, beside its own length. Padding has none."""
    lengths = old.square().sum(-1)
    moved = (states.float() - old).square().sum(-1)[lengths > 0] / lengths[lengths > 0]
    return Loss("", _ANCHOR_WEIGHT * moved.sum(), len(moved))
