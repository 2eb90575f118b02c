"""Finding each sentence's source, also for those that are imported after linking."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple

from sqlalchemy import delete, exists, func, or_, select
from sqlalchemy.orm import Session, aliased

from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.engine import Store
from annotator.store.sentences import sentences_of, unpack_fields
from annotator.store.sql import insert_rows
from annotator.store.tables import Corpus, Document, StoredSentence, Tokenisation
from annotator.store.translations import (
    CorpusLink,
    ProjectionRequest,
    SentencePair,
    WordAlignment,
    request_projections,
    with_joined,
)
from annotator.store.undo_records import Import
from parser_backend.parallel.pairing import ID, LINE, PAIRING_KEYS, pair_texts
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

COLUMN = "column"
PAIR_BY = (*PAIRING_KEYS, COLUMN)


class Candidate(NamedTuple):
    """A sentence without its tokens. `number` is its place in the corpus, from 1."""

    id: int
    number: int
    sentence: Sentence


@dataclass(frozen=True)
class Side:
    """The sentences of a corpus that want a partner. `column` holds that partner's text."""

    name: str
    candidates: Sequence[Candidate]
    column: str | None = None

    def wanted_text(self, candidate: Candidate) -> str:
        text = candidate.sentence.get(self.column) if self.column else candidate.sentence.text
        return " ".join(text.split()) if isinstance(text, str) else ""

    def keys(self, by: str) -> dict[Hashable, Candidate]:
        """The sentences by their keys. An id that two of them have is nobody's."""
        if by == COLUMN:
            seen, keyed = Counter[str](), dict[Hashable, Candidate]()
            for each in self.candidates:
                if letters := self.wanted_text(each).replace(" ", ""):
                    seen[letters] += 1
                    keyed[letters, seen[letters]] = each
            return keyed
        given = (c.sentence.id if by == ID else c.sentence.get(by) for c in self.candidates)
        keys = ["" if key is None else str(key).strip() for key in given]
        uses = Counter(keys)
        return {k: c for k, c in zip(keys, self.candidates, strict=True) if k and uses[k] == 1}


@dataclass(frozen=True)
class Match:
    """The sentences that pair up, each source with its translation."""

    source: Side
    target: Side
    by: str
    pairs: Sequence[tuple[Candidate, Candidate]]

    def left_over(self, side: Side) -> list[Candidate]:
        paired = {each.id for pair in self.pairs for each in pair}
        return [each for each in side.candidates if each.id not in paired]

    def problem(self) -> str | None:
        """Name the first place where the two sides part, if they do."""
        sides = self.source, self.target
        if self.by == COLUMN:
            return self._problem_of_column(*sorted(sides, key=lambda side: not side.column))
        for side, other in (sides, sides[::-1]):
            if side.candidates and not other.candidates:
                place = f"sentence {side.candidates[0].number:,} of `{side.name}`"
                return f"`{other.name}` has no sentence left for {place}"
        if not self.source.candidates:
            return None
        source, target = ([each.sentence for each in side.candidates] for side in sides)
        ours, theirs = ([f"sentence {c.number:,}" for c in side.candidates] for side in sides)
        names = f"`{self.source.name}`", f"`{self.target.name}`"
        try:
            pair_texts(source, target, self.by, names, (ours, theirs))
        except InputError as error:
            return str(error)
        return None

    def _problem_of_column(self, holder: Side, other: Side) -> str | None:
        for each in self.left_over(holder):
            place = f"sentence {each.number:,} of `{holder.name}`"
            if holder.wanted_text(each):
                return f"the `{holder.column}` of {place} is no sentence of `{other.name}`"
            return f"{place} has nothing in its column `{holder.column}`"
        return None


def match(source: Side, target: Side, by: str | None) -> Match:
    """Pair the sentences that can be. Without `by`, take the first key that both sides have."""
    for key in [by] if by else PAIRING_KEYS:
        if key != LINE:
            ours, theirs = source.keys(key), target.keys(key)
            pairs = [(ours[each], own) for each, own in theirs.items() if each in ours]
            if pairs or by:
                return Match(source, target, key, pairs)
    is_even = len(source.candidates) == len(target.candidates)
    pairs = list(zip(source.candidates, target.candidates, strict=True)) if is_even else []
    return Match(source, target, LINE, pairs)


def side_of(
    session: Session, corpus: Corpus, column: str | None, link: CorpusLink | None = None
) -> Side:
    """Load a corpus's sentences, without those that already have a partner under `link`."""
    row, paired = StoredSentence, _paired(session, link, corpus) if link else set()
    wanted = sentences_of(corpus.id).join(Tokenisation, Tokenisation.id == row.tokenisation_id)
    rows = wanted.with_only_columns(row.id, row.key, row.key_given, row.fields, Tokenisation.text)
    keys, candidates = {column, *PAIRING_KEYS}, []
    for number, (id_, key, given, fields, text) in enumerate(session.execute(rows), 1):
        if id_ not in paired:
            metadata = unpack_fields(field for field in fields if field[0] in keys)
            sentence = Sentence(text, id=key if given else None, metadata=metadata)
            candidates.append(Candidate(id_, number, sentence))
    return Side(corpus.name, candidates, column)


def match_the_rest(session: Session, link: CorpusLink) -> Match:
    source, target = (
        side_of(session, corpus, link.column if corpus.id == link.column_in_id else None, link)
        for corpus in (link.source, link.corpus)
    )
    return match(source, target, link.pair_by)


def _paired(session: Session, link: CorpusLink, corpus: Corpus) -> set[int]:
    """The corpus's sentences whose partner is not in the bin."""
    sides = (SentencePair.sentence_id, SentencePair.source_id)
    own_id, other_id = sides if corpus.id == link.corpus_id else sides[::-1]
    own, other = aliased(StoredSentence), aliased(StoredSentence)
    found = (
        select(func.coalesce(own.joined_to_id, own.id))
        .select_from(SentencePair)
        .join(own, own.id == own_id)
        .join(other, other.id == other_id)
        .join(Document, Document.id == other.document_id)
        .where(SentencePair.corpus_id == link.corpus_id, Document.visible)
    )
    return set(session.scalars(found))


def documents_digest(session: Session, link: CorpusLink) -> str:
    """It changes with whatever may leave a sentence of either side without its partner."""
    sides = (link.corpus_id, link.source_id)
    shown = select(Document.id, Document.size, Document.digest).where(Document.visible)
    documents = session.execute(shown.where(Document.corpus_id.in_(sides)).order_by(Document.id))
    imports = select(Import.id).join(Import.document).where(Document.visible)
    made = session.scalars(imports.where(Import.corpus_id.in_(sides)).order_by(Import.id))
    return blake2b(repr((documents.all(), made.all())).encode(), digest_size=8).hexdigest()


def pair_the_rest(store: Store, corpus_id: int) -> None:
    """Pair the sentences that have no partner yet, if the documents have changed since."""
    with store.holding(lock_of(corpus_id)), store.reading() as session:
        link = session.get(CorpusLink, corpus_id)
        if link is None or (digest := documents_digest(session, link)) == link.paired:
            return
        writer = ChunkedWriter(store)
        for pairs in writer.batches(match_the_rest(session, link).pairs):
            with writer.writing() as writing:
                _add_pairs(writing, corpus_id, [(source.id, own.id) for source, own in pairs])
        for ids in writer.batches(_unaligned(session, corpus_id)):
            with writer.writing() as writing:
                request_projections(writing, select(SentencePair).where(SentencePair.id.in_(ids)))
        with writer.writing() as writing:
            if current := writing.get(CorpusLink, corpus_id):
                current.paired = digest


def lock_of(corpus_id: int) -> str:
    return f"pairing-{corpus_id}"


def _add_pairs(session: Session, corpus_id: int, pairs: Sequence[tuple[int, int]]) -> None:
    """Add pairs. They replace any to sentences in the bin, which may yet be restored."""
    sources, targets = zip(*pairs, strict=True)
    is_own = SentencePair.corpus_id + 0 == corpus_id  # `+ 0`: search by sentence
    earlier = or_(
        SentencePair.source_id.in_(with_joined(sources)),
        SentencePair.sentence_id.in_(with_joined(targets)),
    )
    session.execute(delete(SentencePair).where(is_own, earlier))
    rows = [{"corpus_id": corpus_id, "source_id": one, "sentence_id": two} for one, two in pairs]
    insert_rows(session, SentencePair, rows)
    request_projections(session, select(SentencePair).where(SentencePair.sentence_id.in_(targets)))


def _unaligned(session: Session, corpus_id: int) -> Iterator[int]:
    """The pairs that were passed over while one side was in the bin."""
    is_aligned = exists().where(WordAlignment.sentence_id == SentencePair.sentence_id)
    waits = exists().where(ProjectionRequest.pair_id == SentencePair.id)
    own = select(SentencePair.id).filter_by(corpus_id=corpus_id)
    yield from session.scalars(own.where(~is_aligned, ~waits)).all()
