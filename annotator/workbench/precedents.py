"""How a corpus has annotated a word before."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func
from sqlalchemy.orm import Session

from annotator.store.batches import hidden_sentences
from annotator.store.notation import value_of
from annotator.store.people import DESKTOP, Person
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.status import Stage, load_versions
from annotator.store.tables import CachedStatus, Corpus, StoredSentence, Tokenisation
from parser_backend.layers.base import Layer

MOST_SENTENCES = 60
"""Each has to be read and perhaps aligned while a person waits."""


@dataclass(frozen=True)
class Precedent:
    """A fragment of notation, how often the word evoked it, and one sentence where it did."""

    fragment: str
    uses: int
    sentence_id: int
    text: str


def precedents(
    session: Session, corpus: Corpus, layer: Layer[Any], word: str, person: Person = DESKTOP
) -> list[Precedent]:
    """Find how the corpus has annotated a word.

    From the final annotations of the newest sentences that have the word, commonest first.
    """
    found = list(_fragments(session, corpus, layer, word.lower(), person))
    examples = dict(reversed(found))
    return [
        Precedent(fragment, uses, examples[fragment].id, examples[fragment].tokenisation.text)
        for fragment, uses in Counter(fragment for fragment, _ in found).most_common()
    ]


def _fragments(
    session: Session, corpus: Corpus, layer: Layer[Any], word: str, person: Person
) -> Iterator[tuple[str, StoredSentence]]:
    candidates = session.scalars(
        sentences_of(corpus.id)
        .join(CachedStatus)
        .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
        .where(CachedStatus.layer == layer.name, CachedStatus.stage == Stage.DONE)
        .where(func.lower(Tokenisation.text).contains(word, autoescape=True))
        .where(StoredSentence.id.not_in(hidden_sentences(person.account_id)))
        .order_by(None)
        .order_by(StoredSentence.id.desc())
        .limit(20 * MOST_SENTENCES)
    )
    sentences = ((row, unpack_sentence(row)) for row in candidates)
    having = [pair for pair in sentences if word in map(str.lower, pair[1].words)][:MOST_SENTENCES]
    versions = load_versions(session, [row.id for row, _ in having], [layer.name])
    for row, sentence in having:
        final = versions[row.id, layer.name].final()
        if final is None or (value := value_of(final, sentence)) is None:
            continue
        for number, form in enumerate(sentence.words):
            if form.lower() == word and (
                fragment := layer.editor().fragment(value, sentence, number)
            ):
                yield fragment, row
