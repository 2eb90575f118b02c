"""All the corpora, encoded and aligned: what the AMR heads and their tables are made from."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from parser_backend.item import Item
from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.lexical_cues import Associations
from parser_backend.layers.amr.value import Amr
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.sentence import Sentence
from parser_backend.training.amr import entities, propositions
from parser_backend.training.amr.associating import learn_associations
from parser_backend.training.amr.corpora import TRAINING_FILES, Sieve, read_sembanks
from parser_backend.training.amr.propbank import Roleset, read_frames
from parser_backend.training.amr.readings import Reading
from parser_backend.training.semantic.job import Job

logger = logging.getLogger(__name__)

PROPOSITIONS, ENTITIES = "propbank-ewt", "wnut17"
"""The corpora that annotate only a part of what an AMR says."""

_LONGEST_PARTIAL = 40
"""In words. The cost of a sentence grows by the square of its length."""

T = TypeVar("T")


@dataclass(frozen=True)
class Material:
    sembanks: dict[str, list[Reading]]
    partial: dict[str, list[Reading]]
    """Both by corpus."""
    values: dict[str, list[Amr]]
    """The sembanks' graphs as they are written."""
    rolesets: Sequence[Roleset]
    attested: Counter[str]
    """How often each roleset occurs in PropBank's running text."""
    associations: Associations


def gather(job: Job, files: Iterable[str] = TRAINING_FILES) -> Material:
    frames = read_frames(job.data / "propbank" / "propbank-frames.zip")
    sieve = Sieve(job.data, job.corpora.unseen)
    entries = read_sembanks(job.data, frames, sieve, files)
    concepts = {roleset.concept for roleset in frames.rolesets}
    path = job.data / "propbank" / "ewt-train.gold_conll.gz"
    predicated = _admitted(propositions.read_propositions(path, concepts), sieve)
    named = _admitted(entities.read_entities(job.data / "ner" / "wnut17-train.conll"), sieve)
    logger.info("Encoding and aligning")
    encoded = {
        name: [
            (syntax, ConceptGraph.of(entry.value))
            for syntax, entry in zip(
                job.encoder.read(job.encoder.tokenise(entry.text for entry in corpus)),
                corpus,
                strict=True,
            )
            if syntax.words
        ]
        for name, corpus in entries.items()
    }
    pairs = [(graph, syntax.words) for corpus in encoded.values() for syntax, graph in corpus]
    associations = learn_associations(pairs, frames.rolesets, _lemmas(job.corpora.treebank.train))
    return Material(
        {name: _aligned(corpus, associations) for name, corpus in encoded.items()},
        {
            PROPOSITIONS: [propositions.reading_of(*pair) for pair in _encoded(predicated, job)],
            ENTITIES: [entities.reading_of(*pair) for pair in _encoded(named, job)],
        },
        {name: [entry.value for entry in corpus] for name, corpus in entries.items()},
        frames.rolesets,
        Counter(each.concept for _, found in predicated for each in found),
        associations,
    )


def _aligned(
    corpus: Iterable[tuple[Syntax, ConceptGraph]], associations: Associations
) -> list[Reading]:
    readings = (Reading.of(syntax, graph, associations) for syntax, graph in corpus)
    return [reading for reading in readings if reading.pieces]


def _admitted(corpus: Iterable[tuple[Sentence, T]], sieve: Sieve) -> list[tuple[Sentence, T]]:
    return [
        (sentence, labels)
        for sentence, labels in corpus
        if len(sentence.words) <= _LONGEST_PARTIAL and sieve.admits(sentence.text)
    ]


def _encoded(corpus: Sequence[tuple[Sentence, T]], job: Job) -> Iterator[tuple[Syntax, T]]:
    """Less the sentences with markup, whose labels count words that the heads do not see."""
    syntaxes = job.encoder.read([sentence for sentence, _ in corpus])
    for syntax, (sentence, labels) in zip(syntaxes, corpus, strict=True):
        if len(syntax.words) == len(sentence.words):
            yield syntax, labels


def _lemmas(treebank: Iterable[Item]) -> list[tuple[str, str]]:
    """The forms and lemmas that go together more than once, since the others are often typos."""
    counts = Counter(
        (form, row.lemma)
        for item in treebank
        for form, row in zip(item.sentence.words, item.annotations[0].value.words, strict=True)
    )
    return [pair for pair, times in counts.items() if times > 1]
