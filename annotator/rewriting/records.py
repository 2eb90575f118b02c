"""What is known of a corpus's rewrites, and of each one's changes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from annotator.counting import count_of
from annotator.rewriting.rules import Rule
from annotator.search.hits import pieces_of, spans_of_words
from annotator.store.rewrites import Change, Phase, Rewrite
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, StoredSentence
from parser_backend.patterns.revising import Step
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_MADE, _HINDERED = Change.revision_id.is_not(None), Change.obstacle.is_not(None)


class Account(NamedTuple):
    """`going` changes are ticked, or were made. Of those, `kept` could not be undone."""

    phase: Phase
    going: int
    sentences: int
    unticked: int
    skipped: int
    kept: int

    def __str__(self) -> str:
        if self.phase is Phase.UNDONE:
            undone = f"{count_of(self.going - self.kept, 'change')} undone"
            return f"{undone}, {self.kept:,} kept" if self.kept else undone
        going = f"{count_of(self.going, 'change')} in {count_of(self.sentences, 'sentence')}"
        others = {"unticked": self.unticked, "skipped": self.skipped}
        return ", ".join([going, *(f"{n:,} {how}" for how, n in others.items() if n)])


class Shown(NamedTuple):
    """`step` is None if an annotation that it was matched in is gone."""

    change: Change
    key: str
    sentence: Sentence
    step: Step | None

    def pieces(self) -> list[tuple[str, bool]]:
        words = self.step.match.words if self.step else []
        return pieces_of(self.sentence.text, spans_of_words(self.sentence, words))


def find_rewrite(session: Session, corpus_id: int, rewrite_id: int) -> Rewrite:
    found = session.get(Rewrite, rewrite_id) if 0 < rewrite_id < 2**31 else None
    if found is None or found.corpus_id != corpus_id:
        raise InputError(f"the corpus has no rewrite {rewrite_id}")
    return found


def rewrites_of(corpus_id: int) -> Select[Rewrite]:
    """The newest first."""
    return select(Rewrite).filter_by(corpus_id=corpus_id).order_by(Rewrite.id.desc())


def account_of(session: Session, rewrite: Rewrite) -> Account:
    going = Change.ticked & ~_HINDERED if rewrite.phase is Phase.PREVIEWED else _MADE
    counts = select(
        func.count().filter(going),
        func.count(Change.sentence_id.distinct()).filter(going),
        func.count().filter(~Change.ticked & ~_HINDERED),
        func.count().filter(_HINDERED & ~_MADE),
        func.count().filter(_HINDERED & _MADE),
    )
    return Account(rewrite.phase, *session.execute(counts.filter_by(rewrite_id=rewrite.id)).one())


def changes_of(rewrite: Rewrite, *, only_hindered: bool = False) -> Select[Change]:
    """In the order of the text."""
    wanted: list[ColumnElement[bool]] = [_HINDERED] if only_hindered else []
    return select(Change).where(Change.rewrite_id == rewrite.id, *wanted).order_by(Change.id)


def shown(session: Session, rule: Rule, changes: Sequence[Change]) -> Iterator[Shown]:
    """Each change as it would be alone, or else after those before it in its sentence."""
    for change in changes:
        base = session.get_one(Revision, change.bases[rule.layer])
        step = next(rule.steps(session, change.bases, [change.number]), None)
        if not change.obstacle and (step is None or step.obstacle):
            steps = rule.steps(session, change.bases, range(change.number + 1))
            step = next((each for each in steps if each.number == change.number), None)
        key = session.get_one(StoredSentence, change.sentence_id).key
        yield Shown(change, key, unpack_tokenisation(base.tokenisation), step)
