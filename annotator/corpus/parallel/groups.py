"""A sentence with its source. After a split or a join, either side may be several sentences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from sqlalchemy.orm import Session

from annotator.store.sentences import digest_of, unpack_tokenisation
from annotator.store.tables import StoredSentence, Tokenisation
from annotator.store.translations import partners_of
from parser_backend.retokenising import join_sentences
from parser_backend.sentence import Sentence


def joined(tokenisations: Iterable[Tokenisation]) -> Sentence:
    return reduce(join_sentences, map(unpack_tokenisation, tokenisations))


@dataclass(frozen=True)
class PairGroup:
    """Sentences that translate each other. Each side is aligned and projected as one text."""

    sources: Sequence[StoredSentence]
    targets: Sequence[StoredSentence]

    @cached_property
    def source(self) -> Sentence:
        return joined(row.tokenisation for row in self.sources)

    @cached_property
    def target(self) -> Sentence:
        return joined(row.tokenisation for row in self.targets)

    @cached_property
    def digest(self) -> str:
        """Changes with the tokens of either side."""
        return "".join(digest_of(side) for side in (self.source, self.target))

    @cached_property
    def words_of(self) -> dict[int, range]:
        """By the id of a sentence on either side, where its words are in that side's text."""
        places = {}
        for side in (self.sources, self.targets):
            start = 0
            for row in side:
                stop = start + len(unpack_tokenisation(row.tokenisation).words)
                places[row.id], start = range(start, stop), stop
        return places


def group_of(session: Session, row: StoredSentence) -> PairGroup | None:
    """Find the source of a sentence, unless it has none outside the bin."""
    corpus_id, targets = row.document.corpus_id, [row]
    while True:
        sources = partners_of(session, corpus_id, [each.id for each in targets], sources=True)
        if not sources:
            return None
        found = partners_of(session, corpus_id, [each.id for each in sources], sources=False)
        if row not in found:
            return None
        if found == targets:
            return PairGroup(sources, targets)
        targets = found
