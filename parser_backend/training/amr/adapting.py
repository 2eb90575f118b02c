"""Fine-tuning a model's AMR heads and tables on a project's graphs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import torch

from parser_backend.layers.amr.concept_graph import ConceptGraph, stem
from parser_backend.layers.amr.lexical_cues import AMR, ASSOCIATIONS, Associations
from parser_backend.layers.amr.prediction.counts import INVENTORY, ConceptCounts
from parser_backend.layers.amr.prediction.lexicon import LEXICON, AmrLabels, AmrLexicon
from parser_backend.layers.amr.prediction.network import CONCEPTS, RELATIONS, AmrInputs
from parser_backend.layers.amr.value import Amr
from parser_backend.model.manifest import graph_path, read_table, write_table
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.adapting.fitting import Course, Loss, Pace
from parser_backend.training.adapting.progress import Progress
from parser_backend.training.adapting.rates import FOR_OWN_HEADS
from parser_backend.training.adapting.study import Study
from parser_backend.training.amr import extending, tables
from parser_backend.training.amr.associating import learn_associations
from parser_backend.training.amr.examples import NO_RELATION, Example, example_of
from parser_backend.training.amr.losses import losses
from parser_backend.training.amr.network import AmrHeads
from parser_backend.training.amr.readings import Reading
from parser_backend.training.recipe import Recipe
from parser_backend.training.restoring import read_weights, restore
from parser_backend.training.semantic.batching import IGNORED
from parser_backend.training.semantic.encoding import FrozenEncoder
from parser_backend.training.semantic.folds import FOLDS, fold_of
from parser_backend.training.semantic.reader import WordReader

_PACE = Pace(batch_size=200, epochs=12, steps=(100, 4000))
_STATED = 0.8
"""How strongly a word goes with a concept that an annotation aligns with it."""

_Sembank = Sequence[tuple[Syntax, Amr]]


def adapt(study: Study, progress: Progress) -> bool:
    """Whether there was anything to learn."""
    start, folder = study.plan.model / AMR, study.model / AMR
    reading, learning = progress.split(1, 4)
    encoder = FrozenEncoder(study.plan.model)
    train, dev = study.read(AMR, encoder, reading)
    associations = _associations(train, start)
    readings = list(_readings(train, associations))
    if not readings:
        return False
    old = read_table(start, LEXICON, AmrLexicon)
    bare = extending.with_labels(old, readings)
    lexicon = extending.with_more_usages(bare, readings)
    reader = WordReader.restore(encoder.network.layer_heads(AMR), start, Recipe.read().heads[AMR])
    heads = _restored(reader, old.labels, lexicon.labels, start)
    examples = []
    for fold in range(FOLDS):
        learning.tell("Preparing AMR")
        own, others = fold_of(readings, fold)
        examples += _examples(own, extending.with_more_usages(bare, others), reader)
    measured = _examples(list(_readings(dev, associations)), lexicon, reader)

    def loss(batch: Sequence[Example]) -> Iterator[Loss]:
        total = torch.stack(list(losses(heads, batch).values())).sum()
        yield Loss(AMR, total, sum(map(len, batch)))

    rate = FOR_OWN_HEADS.suiting(extending.novelties(old.labels, lexicon.labels, readings))
    course = Course("AMR", {heads: rate}, _PACE, examples, measured, loss)
    study.fit(AMR, course, learning)
    heads.export(max(examples, key=lambda each: len(each.parents)), folder)
    reader.export_context(readings[0].syntax, folder)
    seen = tables.collect_inventory([value for _, value in train], readings)
    inventory = extending.added_inventories(read_table(start, INVENTORY, ConceptCounts), seen)
    for name, table in {LEXICON: lexicon, ASSOCIATIONS: associations, INVENTORY: inventory}.items():
        write_table(folder, name, table)
    return True


def _associations(sembank: _Sembank, start: Path) -> Associations:
    """Those that the model has, those that the annotations state, and those that they imply."""
    known = read_table(start, ASSOCIATIONS, dict[str, dict[str, float]])
    for syntax, value in sembank:
        keys = {(word.number,): word.key for word in syntax.words}
        nodes = value.instances.values()
        sharers = Counter(node.words for node in nodes)
        for node in nodes:
            if node.words in keys and sharers[node.words] == 1:
                known.setdefault(keys[node.words], {}).setdefault(stem(node.concept), _STATED)
    pairs = [(ConceptGraph.of(value), syntax.words) for syntax, value in sembank if value.trees]
    return learn_associations(pairs, (), (), known)


def _readings(sembank: _Sembank, associations: Associations) -> Iterator[Reading]:
    """A graph that is still in several parts is certain only of the words that they cover."""
    for syntax, value in sembank:
        if not value.trees:
            continue
        reading = Reading.of(syntax, ConceptGraph.of(value), associations)
        covered = frozenset(place for piece in reading.pieces for place in piece.span.places)
        if covered:
            yield reading if len(value.trees) == 1 else replace(reading, certain=covered)


def _examples(
    readings: Sequence[Reading], lexicon: AmrLexicon, reader: WordReader
) -> list[Example]:
    inputs, examples = AmrInputs(lexicon, reader.labels, reader.vectors), []
    for reading in readings:
        example = example_of(reading, reader.inputs(reading.syntax), lexicon, inputs, dialect=0)
        if reading.certain is not None:
            example.relations[example.relations == NO_RELATION] = IGNORED
        examples.append(example)
    return examples


def _restored(reader: WordReader, old: AmrLabels, new: AmrLabels, start: Path) -> AmrHeads:
    heads = AmrHeads(reader, new, dialects=1)
    for name, scorer in {CONCEPTS: heads.concepts, RELATIONS: heads.relations}.items():
        path = graph_path(start, name)
        restore(scorer, path, extending.grown(read_weights(path), old, new))
    return heads
