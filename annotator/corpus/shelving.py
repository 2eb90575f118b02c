"""Finding each imported item its place: a new sentence, or the one with its id and words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.arrivals import Arrival, Contribution
from annotator.corpus.counterparts import Counterparts
from annotator.corpus.spool import Spool
from annotator.corpus.summary import Summary
from annotator.store.authors import ensure_author
from annotator.store.label_sets import grown
from annotator.store.notation import Notation
from annotator.store.sentences import insert_sentences, pack_fields, unpack_sentence
from annotator.store.tables import AuthorKind, Document, State, StoredSentence
from annotator.store.turns import Turns
from annotator.store.versions import load_versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence


@dataclass(eq=False)
class Spot:
    """A sentence as it is stored, or is about to be. Only then does it get its ids."""

    sentence: Sentence
    is_on_show: bool = False
    id: int = 0
    tokenisation_id: int = 0


@dataclass
class Shelf:
    """Fills a hidden document. What belongs to sentences already on show waits for the end.

    With `counterparts`, the words alone are enough to find a sentence.
    """

    turns: Turns
    document: Document
    summary: Summary
    key_prefix: str
    counterparts: Counterparts | None = None
    _waiting: Spool[Entry] = field(default_factory=Spool)
    _author_ids: dict[tuple[str, AuthorKind], int] = field(default_factory=dict)

    def add(self, arrivals: Sequence[Arrival]) -> None:
        start = self.summary.sentences
        with self.turns.store.reading() as session:
            namesakes = self._namesakes(session, arrivals)
            placed = [(spot, a) for a in arrivals if (spot := self._place(session, a, namesakes))]
        with self.turns.writing(staged=True) as session:
            self._meet_authors(session, (arrival for _, arrival in placed))
            new = dict.fromkeys(spot for spot, _ in placed if not spot.id)
            sentences = [spot.sentence for spot in new]
            ids = insert_sentences(session, sentences, self.document.id, start, self.key_prefix)
            for spot, pair in zip(new, ids, strict=True):
                spot.id, spot.tokenisation_id = pair
            hidden = [
                e for spot, a in placed if not spot.is_on_show for e in self._entries(spot, a)
            ]
            self._write(session, hidden, new_ids={spot.id for spot in new})
        later = (e for spot, a in placed if spot.is_on_show for e in self._entries(spot, a))
        # Only the text of a value is written, and not every value can be put on disk.
        self._waiting.add([replace(e, notation=replace(e.notation, value=None)) for e in later])

    def add_to_known_sentences(self, session: Session) -> None:
        """They show at once, so they all belong in the transaction that shows the document."""
        for entries in batched(self._waiting):
            self._write(session, entries)

    def close(self) -> None:
        self._waiting.close()

    def _spot(self, row: StoredSentence) -> Spot:
        is_on_show = row.document_id != self.document.id
        return Spot(unpack_sentence(row), is_on_show, row.id, row.tokenisation_id)

    def _meet_authors(self, session: Session, arrivals: Iterable[Arrival]) -> None:
        for author in (each.author for arrival in arrivals for each in arrival.contributions):
            if author not in self._author_ids:
                self._author_ids[author] = ensure_author(session, *author).id

    def _namesakes(
        self, session: Session, arrivals: Sequence[Arrival]
    ) -> defaultdict[str, list[Spot]]:
        keys = {arrival.sentence.id for arrival in arrivals} - {None}
        rows = session.scalars(
            select(StoredSentence)
            .join(Document)
            .where(StoredSentence.key.in_(keys), StoredSentence.position.is_not(None))
            .where(Document.corpus_id + 0 == self.document.corpus_id)  # `+ 0`: search by key
            .where(or_(Document.visible, Document.id == self.document.id))
        )
        namesakes = defaultdict(list)
        for row in rows:
            namesakes[row.key].append(self._spot(row))
        return namesakes

    def _place(
        self, session: Session, arrival: Arrival, namesakes: defaultdict[str, list[Spot]]
    ) -> Spot | None:
        sentence = arrival.sentence
        known = namesakes[sentence.id] if sentence.id is not None else []
        for spot in known:
            if spot.sentence.words == sentence.words:
                self.summary.matched += 1
                return spot
        if self.counterparts and (counterpart := self.counterparts.take(session, sentence)):
            self.summary.matched += 1
            return self._spot(counterpart)
        if self.counterparts and (key := self.counterparts.cut_otherwise(sentence)):
            self.summary.unusable += len(arrival.contributions)
            message = f"left out: the corpus has this text as `{key}`, but with other tokens"
            self.summary.report(Problem("error", message, Place(arrival.line or 1)))
            return None
        if known:
            self.summary.kept_apart += 1
            message = f"the id `{sentence.id}` is already that of other words: both are kept"
            self.summary.report(Problem("warning", message, Place(arrival.line or 1)))
        self.summary.sentences += 1
        known.append(Spot(sentence))
        return known[-1]

    def _write(
        self, session: Session, entries: Sequence[Entry], new_ids: Set[int] = frozenset()
    ) -> None:
        versions = load_versions(session, {entry.sentence_id for entry in entries} - new_ids)
        said = {
            (r.sentence_id, r.layer, r.author_id): (r.text, r.details or {})
            for history in versions.values()
            for r in history.latest().values()
        }
        news = []
        for entry in entries:
            annotation = (entry.sentence_id, entry.notation.layer, entry.author_id)
            saying = (entry.notation.text, dict(entry.details))
            if said.get(annotation) == saying:
                self.summary.unchanged += 1
                continue
            self.summary.revised += annotation in said
            self.summary.drafts += entry.state is State.DRAFT
            self.summary.annotations[entry.notation.layer] += 1
            said[annotation] = saying
            news.append(entry)
        write_annotations(session, news)

    def _entries(self, spot: Spot, arrival: Arrival) -> Iterator[Entry]:
        stored, own = spot.sentence, arrival.sentence
        differs = (stored.origin, stored.metadata) != (own.origin, own.metadata)
        brought = {"origin": own.origin, "fields": pack_fields(own.metadata)} if differs else None
        for contribution in arrival.contributions:
            yield Entry(
                spot.id,
                spot.tokenisation_id,
                self._author_ids[contribution.author],
                contribution.notation if stored is own else _over(stored, contribution, own),
                contribution.state,
                guesses=dict(contribution.annotation.guesses),
                details=dict(contribution.annotation.metadata),
                came_with=brought,
            )


def _over(stored: Sentence, contribution: Contribution, own: Sentence) -> Notation:
    """The same words may be grouped into other tokens, which a notation can show.

    A model's file is not given back as it came, so it also takes on the sentence's spacing.
    """
    notation = contribution.notation
    respaced = contribution.state is State.PREDICTED and stored.text != own.text
    if notation.value is None or (stored.token_numbers == own.token_numbers and not respaced):
        return notation
    layer = get_layer(notation.layer)
    images = tuple((word,) for word in range(len(own.words)))
    carried = layer.carry(notation.value, Retokenisation(own, stored, images), notation.text)
    text = carried.text if carried.text is not None else layer.write(carried.value, stored)
    used = grown(Conventions(), layer.labels(carried.value))
    return Notation.read(layer.name, text, stored, used)
