"""What a person is shown of the work on a sentence, and whose work theirs can replace."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy.orm import Session, object_session

from annotator.store.accounts import Role
from annotator.store.authors import ANNOTATORS
from annotator.store.batches import Batch, batches_with
from annotator.store.people import Person
from annotator.store.status import Stage, Versions
from annotator.store.tables import Revision, State, StoredSentence
from parser_backend.glosses import only_glosses
from parser_backend.sentence import Sentence

_READING_AIDS = re.compile(
    r"(free.)?translation|english|gloss(es)?|text_\w+|text\[.+\]", re.IGNORECASE
)
_KEPT = "What you typed is kept in the history, but does not count."


@dataclass(frozen=True)
class Visibility:
    """Which revisions of a sentence one person may see.

    In a batch, nobody sees what others have done since it was cut, so that overlaps are
    independent. The `blind` see only their own work.

    One who is `confined` may open only the sentences of their batches, and save only the
    `batch_layers` of those. One who `owes_course` may do neither.
    """

    author_id: int | None
    batch: Batch | None = None
    blind: bool = False
    confined: bool = False
    settles_disputes: bool = True
    batch_layers: frozenset[str] = frozenset()
    owes_course: bool = False
    answers_questions: bool = False

    def admits(self, revision: Revision) -> bool:
        own = revision.author_id == self.author_id
        earlier = self.batch is not None and _made_before(revision, self.batch.cut_at)
        if self.blind:
            refused = revision.conflict and not revision.blind
            return own and not earlier and not (refused and self.works_blind_on(revision.layer))
        return self.batch is None or own or earlier or revision.author.kind not in ANNOTATORS

    def objection(self, layer: str, started_from: Iterable[Revision], assisted: bool) -> str | None:
        """Why a save cannot count. Its page may have been opened before the rules changed.

        It is `assisted` if that page showed the parser's proposals or other people's work.
        """
        if self.owes_course:
            return f"This corpus now requires a course, which you have yet to pass. {_KEPT}"
        if self.confined and layer not in self.batch_layers:
            return f"Until the blind batches are finished, only your own batches are open. {_KEPT}"
        if self.works_blind_on(layer) and (assisted or not all(map(self.admits, started_from))):
            return f"This is now in a blind batch of yours: begin it again from there. {_KEPT}"
        return None

    def works_blind_on(self, layer: str) -> bool:
        """Whether the person's work on this layer counts as blind.

        Not once the corpus is open to them again, even in a blind batch that they reopen.
        """
        batch = self.batch
        return batch is not None and batch.blind and self.confined and layer in batch.layers

    def of(self, versions: Versions) -> Versions:
        """The revisions that the person may see, with any ruling on work done in their batch."""
        batch, ruling = self.batch, None if self.blind else versions.ruling()
        is_judged = (
            batch
            and ruling
            and any(
                r.author_id == self.author_id
                and r.id < ruling.id
                and not _made_before(r, batch.cut_at)
                for r in versions.revisions
                if r.state is not State.DRAFT and not r.conflict
            )
        )
        return versions.where(lambda r: self.admits(r) or bool(is_judged and r is ruling))

    def replaceable(self, versions: Versions) -> list[Revision]:
        """Other people's finished work that this person's would supersede."""
        contenders = self.of(versions).contenders() if self.may_supersede(versions) else []
        return [each for each in contenders if each.author_id != self.author_id]

    def may_supersede(self, versions: Versions) -> bool:
        return self.settles_disputes or self.of(versions).stage() is not Stage.DISPUTED

    def sentence(self, sentence: Sentence) -> Sentence:
        """The sentence as the person may see it: imported metadata can reveal its annotation."""
        aids = tuple(field for field in sentence.metadata if _READING_AIDS.fullmatch(field.key))
        return (
            replace(sentence, metadata=(*aids, *only_glosses(sentence))) if self.blind else sentence
        )


def visibility_of(
    session: Session, person: Person, row: StoredSentence, batch_id: int | None = None
) -> Visibility:
    """Work out what a person may see of a sentence.

    A finished batch applies only if it is asked for, or if the person is confined.
    """
    corpus_id, author_id = row.document.corpus_id, person.author_id(session)
    if person.account_id is None:
        return Visibility(author_id)
    confined, batches = corpus_id in person.blind_in, batches_with(session, row.id)
    own = [
        batch
        for batch in batches
        if batch.holder_id == author_id and (confined or batch.id == batch_id or _is_open(batch))
    ]
    batch = min(own, key=lambda b: (b.id != batch_id, not _is_open(b), -b.id), default=None)
    blind = any(each.blind for each in own) or (
        confined and (batch is None or any(each.blind and _is_open(each) for each in batches))
    )
    reviews = person.holds(Role.REVIEWER, corpus_id)
    return Visibility(
        author_id,
        batch,
        blind or corpus_id in person.blind_by_source,
        confined,
        settles_disputes=reviews and batch is None,
        batch_layers=frozenset(layer for each in own for layer in each.layers),
        owes_course=corpus_id in person.owes_course_in,
        answers_questions=reviews,
    )


def _made_before(revision: Revision, time: datetime) -> bool:
    """Whether a revision predates `time`. One carried to new tokens is as old as its source."""
    if revision.created_at < time:
        return True
    session = object_session(revision)
    if session is None or revision.parent_id is None or revision.sitting is not None:
        return False
    source = session.get(Revision, revision.parent_id)
    return (
        source is not None
        and source.author_id == revision.author_id
        and source.tokenisation_id != revision.tokenisation_id
        and _made_before(source, time)
    )


def _is_open(batch: Batch) -> bool:
    return batch.finished_at is None
