"""Finding each imported item its place: a new sentence, or the one with its id and words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.corpus.arrivals import Arrival, Contribution
from annotator.corpus.counterparts import Counterparts
from annotator.corpus.summary import Summary
from annotator.store.authors import ensure_author
from annotator.store.label_sets import grown
from annotator.store.notation import Notation
from annotator.store.sentences import pack_fields, pack_sentence, unpack_sentence
from annotator.store.tables import AuthorKind, Document, State, StoredSentence
from annotator.store.versions import load_versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

Placed = tuple[StoredSentence, Arrival]


@dataclass
class Shelf:
    """Fills a hidden document. What belongs to sentences already on show waits for the end.

    With `counterparts`, the words alone are enough to find a sentence.
    """

    document: Document
    summary: Summary
    key_prefix: str
    counterparts: Counterparts | None = None
    _waiting: list[Placed] = field(default_factory=list)
    _author_ids: dict[tuple[str, AuthorKind], int] = field(default_factory=dict)

    def add(self, session: Session, arrivals: Sequence[Arrival]) -> None:
        namesakes = self._namesakes(session, arrivals)
        placed = [(row, a) for a in arrivals if (row := self._place(session, a, namesakes))]
        hidden = [pair for pair in placed if pair[0].document_id == self.document.id]
        self._waiting += (pair for pair in placed if pair[0].document_id != self.document.id)
        session.add_all(row for row, _ in hidden)
        session.flush()
        self._write(session, hidden)

    def add_to_known_sentences(self, session: Session) -> None:
        for placed in batched(self._waiting):
            self._write(session, placed)

    def _namesakes(
        self, session: Session, arrivals: Sequence[Arrival]
    ) -> defaultdict[str, list[StoredSentence]]:
        keys = {arrival.sentence.id for arrival in arrivals} - {None}
        rows = session.scalars(
            select(StoredSentence)
            .join(Document)
            .where(StoredSentence.key.in_(keys), StoredSentence.joined_to_id.is_(None))
            .where(Document.corpus_id + 0 == self.document.corpus_id)  # `+ 0`: search by key
            .where(or_(Document.visible, Document.id == self.document.id))
        )
        namesakes = defaultdict(list)
        for row in rows:
            namesakes[row.key].append(row)
        return namesakes

    def _place(
        self, session: Session, arrival: Arrival, namesakes: defaultdict[str, list[StoredSentence]]
    ) -> StoredSentence | None:
        sentence = arrival.sentence
        known = namesakes[sentence.id] if sentence.id is not None else []
        for row in known:
            if unpack_sentence(row).words == sentence.words:
                self.summary.matched += 1
                return row
        if self.counterparts and (counterpart := self.counterparts.take(session, sentence)):
            self.summary.matched += 1
            return counterpart
        if self.counterparts and (key := self.counterparts.cut_otherwise(sentence)):
            self.summary.unusable += len(arrival.contributions)
            message = f"left out: the corpus has this text as `{key}`, but with other tokens"
            self.summary.report(Problem("error", message, Place(arrival.line or 1)))
            return None
        if known:
            self.summary.kept_apart += 1
            message = f"the id `{sentence.id}` is already that of other words: both are kept"
            self.summary.report(Problem("warning", message, Place(arrival.line or 1)))
        position = self.summary.sentences
        self.summary.sentences += 1
        row = pack_sentence(
            sentence, self.document.id, position, f"{self.key_prefix}-{position + 1}"
        )
        known.append(row)
        return row

    def _write(self, session: Session, placed: Sequence[Placed]) -> None:
        versions = load_versions(session, {row.id for row, _ in placed})
        said = {
            (r.sentence_id, r.layer, r.author_id): (r.text, r.details or {})
            for history in versions.values()
            for r in history.latest().values()
        }
        entries = []
        for entry in (e for pair in placed for e in self._entries(session, *pair)):
            annotation = (entry.sentence_id, entry.notation.layer, entry.author_id)
            saying = (entry.notation.text, dict(entry.details))
            if said.get(annotation) == saying:
                self.summary.unchanged += 1
                continue
            self.summary.revised += annotation in said
            self.summary.drafts += entry.state is State.DRAFT
            self.summary.annotations[entry.notation.layer] += 1
            said[annotation] = saying
            entries.append(entry)
        write_annotations(session, entries)

    def _entries(self, session: Session, row: StoredSentence, arrival: Arrival) -> Iterator[Entry]:
        brought = {
            "origin": arrival.sentence.origin,
            "fields": pack_fields(arrival.sentence.metadata),
        }
        differs = brought != {"origin": row.origin, "fields": row.fields}
        stored = unpack_sentence(row)
        for contribution in arrival.contributions:
            if contribution.author not in self._author_ids:
                author = ensure_author(session, *contribution.author)
                self._author_ids[contribution.author] = author.id
            yield Entry(
                row.id,
                row.tokenisation_id,
                self._author_ids[contribution.author],
                _over(stored, contribution, arrival.sentence),
                contribution.state,
                guesses=contribution.annotation.guesses,
                details=contribution.annotation.metadata,
                came_with=brought if differs else None,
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
