"""The segmenter's task: in a paragraph, the boundary that begins at each atom."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from random import Random

from parser_backend.model.manifest import PARSER, SEGMENTER, HeadDescription, Manifest
from parser_backend.model.network import windows
from parser_backend.model.pieces import WordShape
from parser_backend.sentence import Sentence
from parser_backend.tokenising.rules import glued
from parser_backend.tokenising.segmenter import BOUNDARY_HEAD, Boundary, atoms
from parser_backend.training.datasets.augmentation import untokenised
from parser_backend.training.datasets.english import POSTS, PUBLISHED
from parser_backend.training.datasets.files import paragraphs, read_plain_text
from parser_backend.training.examples import Example, Target
from parser_backend.training.export import export
from parser_backend.training.job import Job, annotated
from parser_backend.training.network import TrainableNetwork, from_encoder, from_model
from parser_backend.training.progress import Progress
from parser_backend.training.restoring import WORD_EMBEDDINGS
from parser_backend.training.tasks.batches import Examples
from parser_backend.training.tasks.encoder import EncoderSettings, fit_encoder

_ATOMS_PER_WINDOW = (50, 90)
_SENTENCES_PER_MEDLEY = 6
_CUTS = 2
"""How many times the paragraphs are cut into windows, each time in other places."""
_LINES_PER_PLAIN_SENTENCE = 12
_TIDY_SENTENCE = re.compile(r"""["“(]?[A-Z0-9].{8,220}[^.][.?!]["”)]?""")


def train(job: Job, progress: Progress) -> bool:
    assert job.data
    progress.tell("Preparing the segmenter")
    network, random = _network(job), Random(job.recipe.seed)
    treebanks = [
        each
        for each in job.datasets
        if each.name not in (POSTS, PUBLISHED) and annotated(each.train[:1], "ud")
    ]
    real = [paragraph for each in treebanks for paragraph in paragraphs(each.train)]
    published = [x.sentence for each in job.datasets if each.name == PUBLISHED for x in each.train]
    tidy = [each for paragraph in real for each in paragraph if _TIDY_SENTENCE.fullmatch(each.text)]
    cut = [x for _ in range(_CUTS) for each in real for x in _examples(each, random)]
    mixed = [
        example
        for _ in range(_CUTS)
        for medley in _medleys([*published, *tidy[::2]], random)
        for example in _examples(medley, random)
    ]
    plain = [
        x for medley in _medleys(_plain_sentences(job), random) for x in _examples(medley, random)
    ]
    dev = [x for each in treebanks for p in paragraphs(each.dev) for x in _examples(p, Random(0))]
    examples = Examples([cut, mixed, plain], [1 / _CUTS, 0.3 / _CUTS, 0.06], dev)
    fit_encoder(job, SEGMENTER, network, examples, {SEGMENTER: [BOUNDARY_HEAD]}, progress)
    export(network, job.model / SEGMENTER)
    return True


def _network(job: Job) -> TrainableNetwork:
    """Start from the parser's lowest layers, or the starting model's segmenter if it fits them.

    The embeddings are the parser's in both cases, so that the two networks share them.
    """
    settings = job.recipe.settings(SEGMENTER, EncoderSettings)
    heads = {BOUNDARY_HEAD: HeadDescription("word_labels", tuple(map(str, Boundary)))}
    if not (job.model / PARSER).is_dir():
        return from_encoder(job.recipe.encoder, heads, settings.layers, settings.window)
    network = from_model(job.model / PARSER, heads, settings.layers)
    network.manifest = replace(
        network.manifest, window=min(settings.window, network.manifest.window)
    )
    old = job.start / SEGMENTER if job.start else None
    if old and old.is_dir() and _size(Manifest.read(old)) == _size(network.manifest):
        weights = from_model(old, heads).state_dict()
        network.load_state_dict(
            {k: v for k, v in weights.items() if WORD_EMBEDDINGS not in k}, strict=False
        )
        return network
    # The parser has never seen a word that touches the one before.
    shapes = network.encoder.shapes.weight.data
    shapes[len(WordShape) :] += shapes[: len(WordShape)]
    return network


def _size(manifest: Manifest) -> list[object]:
    return [manifest.encoder.get(x) for x in ("vocab_size", "hidden_size", "num_hidden_layers")]


def _plain_sentences(job: Job) -> list[Sentence]:
    """Read some of the plain text, if it is there. It shows where sentences begin, not words."""
    name = job.recipe.sections["distillation"]["text"]
    if not job.data or not (job.data / name).exists():
        return []
    texts = map(untokenised, read_plain_text(job.data, name, _LINES_PER_PLAIN_SENTENCE))
    return [Sentence(text) for text in texts if _TIDY_SENTENCE.fullmatch(text)]


def _medleys(sentences: Sequence[Sentence], random: Random) -> Iterable[Sequence[Sentence]]:
    """Join unrelated sentences, for boundaries between all sorts of words, far into a paragraph."""
    shuffled = random.sample(sentences, len(sentences))
    starts = range(0, len(shuffled), _SENTENCES_PER_MEDLEY)
    return (shuffled[start : start + _SENTENCES_PER_MEDLEY] for start in starts)


def _examples(paragraph: Sequence[Sentence], random: Random) -> Iterator[Example]:
    text = " ".join(sentence.text for sentence in paragraph)
    spans, starts = atoms(text), _boundaries(paragraph)
    touching = glued(spans)
    has_tokens = bool(paragraph[0].tokens)

    def label(atom: int) -> Boundary | None:
        unsaid = Boundary.NONE if has_tokens else None if touching[atom] else Boundary.TOKEN
        return starts.get(spans[atom][0], unsaid)

    for read, kept in windows([1] * len(spans), random.randint(*_ATOMS_PER_WINDOW)):
        labels = [label(atom) if atom in kept else None for atom in read]
        forms = tuple(text[slice(*spans[atom])] for atom in read)
        yield Example(forms, {BOUNDARY_HEAD: Target(labels)}, touching[read.start : read.stop])


def _boundaries(paragraph: Sequence[Sentence]) -> dict[int, Boundary]:
    """Say what begins at each offset of the paragraph's text."""
    starts = {}
    offset = 0
    for sentence in paragraph:
        for token in sentence.tokens:
            seams = accumulate(map(len, token.words[:-1]), initial=offset + token.start)
            starts.update(dict.fromkeys(seams, Boundary.WORD))
            starts[offset + token.start] = Boundary.TOKEN
        starts[offset] = Boundary.SENTENCE
        offset += len(sentence.text) + 1
    return starts
