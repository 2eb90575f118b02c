"""Training the multilingual parser: encoder, context network, UD heads, and each language's tables.

It has no head for lemmas. One for all languages is large, and the word lists do better.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import nn

from parser_backend.identification import spaced_words
from parser_backend.item import Item
from parser_backend.layers.ud.inventory import universal
from parser_backend.model.languages import COMMON_WORDS, TOKENS, WORDS, write_language_table
from parser_backend.model.manifest import PARSER, HeadDescription, Manifest, graph_path, write_table
from parser_backend.model.network import Network
from parser_backend.model.pieces import PieceVocabulary
from parser_backend.model.word_list import Use, WordCounts, WordList
from parser_backend.problem import InputError
from parser_backend.training.calibration import calibrate
from parser_backend.training.context import MOST_LANGUAGES, Context
from parser_backend.training.datasets.multilingual import language_of
from parser_backend.training.examples import Example, Target, describe_heads
from parser_backend.training.export import export
from parser_backend.training.job import Dataset, Job, annotated
from parser_backend.training.loop import Rate
from parser_backend.training.network import TrainableNetwork, from_encoder, from_model
from parser_backend.training.progress import Progress
from parser_backend.training.pruning import prune_vocabulary
from parser_backend.training.restoring import read_weights, restore
from parser_backend.training.tasks.batches import Examples, add_states
from parser_backend.training.tasks.completion import train_completion
from parser_backend.training.tasks.encoder import EncoderSettings, fit_encoder
from parser_backend.training.tasks.multilingual_ud import LanguageUdTask, uses_of
from parser_backend.training.tasks.tokeniser import fit_tokeniser
from parser_backend.training.tasks.ud import ARCS, MORPHOLOGY, RELATIONS, UPOS

_MOST_PIECES = 69_000
"""As many as keep the whole model within 60 MB."""
_COMMON_WORDS = 150
_COMPLETED = 80
"""How many sentences of each treebank the completion heads learn from."""
_FOLDS = 6
_LEAST_READINGS, _LEAST_RELATIONS = 3, 20
"""How often a label must occur to get a column of its head."""


def train(job: Job, progress: Progress) -> None:
    """Build the whole multilingual model in the job's folder."""
    learning, finishing = progress.split(9, 1)
    network = fit_multilingual(job, learning)
    write_model(job, network, finishing)


def write_model(job: Job, network: TrainableNetwork, progress: Progress) -> None:
    """Export a trained network, and add each language's tables, temperatures and completion."""
    folder, recipe = job.model / PARSER, job.recipe
    counting, calibrating, completing = progress.split(2, 1, 2)
    forms = {form for each in job.datasets for x in each.train for form in x.sentence.words}
    prune_vocabulary(network, forms, _MOST_PIECES)
    network.manifest = replace(
        network.manifest, name=recipe.name, version=recipe.version, language=recipe.language
    )
    export(network, folder)
    write_language_tables(job, network.vocabulary, counting)
    _calibrate(job, calibrating)
    some = [replace(each, train=each.train[-_COMPLETED:], share=1) for each in job.datasets]
    job = replace(job, datasets=some)
    train_completion(job, [LanguageUdTask("ud", job, network.manifest.heads)], completing)


def write_language_tables(job: Job, vocabulary: PieceVocabulary, progress: Progress) -> None:
    folder, languages, common = job.model / PARSER, by_language(job.datasets), {}
    for number, (language, datasets) in enumerate(languages.items(), 1):
        progress.tell("Learning to cut text into words", number / len(languages))
        items = [item for each in datasets for item in each.train]
        sentences = [item.sentence for item in items]
        write_language_table(folder, language, WORDS, WordCounts.of(uses_in(items), number))
        write_language_table(folder, language, TOKENS, fit_tokeniser(sentences, vocabulary))
        counts = Counter(word for each in sentences for word in spaced_words(each.text))
        commonest = dict(counts.most_common(_COMMON_WORDS))
        share = sum(commonest.values()) / (counts.total() or 1)
        # A script without spaces has no common words to go by.
        if 2 * counts.total() > sum(len(each.words) for each in sentences):
            common[language] = {"words": sorted(commonest), "share": round(share, 3)}
    write_table(folder, COMMON_WORDS, common)


def _calibrate(job: Job, progress: Progress) -> None:
    network, dev = Network(job.model / PARSER), []
    labels = {label for head in network.manifest.heads.values() for label in head.labels}
    for language, datasets in by_language(job.datasets).items():
        items = (item for each in datasets for item in each.dev)
        examples = list(_examples(items, labels, WordList(WordCounts())))
        add_states(examples, network.in_language(language), progress)
        dev += examples
    calibrate(network.folder, dev)


def fit_multilingual(job: Job, progress: Progress) -> TrainableNetwork:
    languages = by_language(job.datasets)
    if len(languages) >= MOST_LANGUAGES:
        raise InputError(f"a model can learn {MOST_LANGUAGES - 1} languages at most")
    labels = _common_labels(job)
    taught: list[list[Example]] = []
    shares, dev = [], []
    for number, datasets in enumerate(languages.values(), 1):
        progress.tell("Counting the words")
        taught += _training_examples(datasets, labels, number)
        shares += [each.share for each in datasets]
        words = WordList(WordCounts.of(uses_in(x for each in datasets for x in each.train), number))
        dev += [x for each in datasets for x in _examples(each.dev, labels, words)]
    examples = Examples(taught, shares, dev)
    heads = describe_heads((each.targets for dataset in taught for each in dataset), {})
    network = _starting_network(job, heads)
    rate = Rate(job.recipe.schedule("parser").rate)
    assert network.context
    rates: dict[nn.Module, Rate] = {network.context: rate, network.head_modules: rate}
    fit_encoder(job, "parser", network, examples, {"ud": list(heads)}, progress, rates)
    return network


def by_language(datasets: Iterable[Dataset]) -> dict[str, list[Dataset]]:
    found = defaultdict(list)
    for dataset in datasets:
        found[language_of(dataset)].append(dataset)
    return dict(sorted(found.items()))


def uses_in(items: Iterable[Item]) -> Iterator[Use]:
    return (use for sentence, value in annotated(items, "ud") for use in uses_of(sentence, value))


def _common_labels(job: Job) -> set[str]:
    readings: Counter[str] = Counter()
    relations: Counter[str] = Counter()
    for use in uses_in(item for each in job.datasets for item in each.train):
        readings[use.reading] += 1
        relations[use.relation] += 1
    return {
        *(label for label, count in readings.items() if count >= _LEAST_READINGS),
        *(label for label, count in relations.items() if count >= _LEAST_RELATIONS),
    }


def _training_examples(
    datasets: Sequence[Dataset], labels: Container[str], number: int
) -> list[list[Example]]:
    """Give each stretch of a language's treebanks the features that the other stretches give it.

    With its own words counted, the network would learn to trust the word list blindly.
    """
    folds = [
        [each.train[len(each.train) * n // _FOLDS : len(each.train) * (n + 1) // _FOLDS]
         for each in datasets]
        for n in range(_FOLDS)
    ]  # fmt: skip
    uses = [list(uses_in(item for items in fold for item in items)) for fold in folds]
    found: list[list[Example]] = [[] for _ in datasets]
    for fold, own in zip(folds, uses, strict=True):
        others = (use for each in uses if each is not own for use in each)
        words = WordList(WordCounts.of(others, number))
        for examples, items in zip(found, fold, strict=True):
            examples += _examples(items, labels, words)
    return found


def _examples(items: Iterable[Item], labels: Container[str], words: WordList) -> Iterator[Example]:
    for sentence, value in annotated(items, "ud"):
        uses, heads = list(uses_of(sentence, value)), [row.head for row in value.words]
        relations = [x.relation if x.relation in labels else universal(x.relation) for x in uses]
        targets = {
            UPOS: Target([row.upos for row in value.words]),
            MORPHOLOGY: Target([x.reading if x.reading in labels else None for x in uses]),
            ARCS: Target(parents=heads),
            RELATIONS: Target(relations, heads),
        }
        features = words.features(sentence.words).astype(np.float16)
        yield Example(sentence.words, targets, features=features, language=words.counts.number)


def _starting_network(job: Job, heads: Mapping[str, HeadDescription]) -> TrainableNetwork:
    torch.manual_seed(job.recipe.seed)
    if job.start is None:
        settings = job.recipe.settings("parser", EncoderSettings)
        network = from_encoder(job.recipe.encoder, heads, settings.layers, settings.window)
    else:
        start = job.start / PARSER
        network = from_model(start, {})
        network.set_heads(heads)
        for name, old in Manifest.read(start).heads.items():
            if name in heads:
                _restore_by_label(network.head_modules.by_name[name], start, name, old, heads[name])
    network.context = network.context or Context(network.head_modules.width)
    return network


def _restore_by_label(
    head: nn.Module, start: Path, name: str, old: HeadDescription, new: HeadDescription
) -> None:
    """Restore a head that may have lost labels as well as gained some."""
    path, rows = graph_path(start, name), {label: row for row, label in enumerate(old.labels)}
    weights = read_weights(path)
    for key in ("output.weight", "output.bias") if new.labels else ():
        # Trained scores lie far below 0, so a new label with random weights would beat them all.
        known, usual = weights[key], weights[key].mean(axis=0)
        weights[key] = np.stack([known[rows[x]] if x in rows else usual for x in new.labels])
    restore(head, path, weights)
