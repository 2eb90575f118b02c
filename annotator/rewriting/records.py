"""What is known of a corpus's rewrites, and of each one's changes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from annotator.counting import count_of
from annotator.home import Home
from annotator.rewriting.rules import Rule
from annotator.search.hits import pieces_of, spans_of_words
from annotator.store.rewrites import Change, Phase, Rewrite
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.tables import Revision, StoredSentence
from parser_backend.patterns.matching import Match
from parser_backend.patterns.reading import read_pattern
from parser_backend.patterns.revising import Step
from parser_backend.patterns.scanning import UnsupportedError
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_MADE, _HINDERED = Change.revision_id.is_not(None), Change.obstacle.is_not(None)


class Account(NamedTuple):
    """`going` changes are ticked, or were made. Of those, `kept` could not be undone yet.

    A preview's `rulings` are the sentences in which they would replace a reviewer's ruling.
    """

    phase: Phase
    going: int
    sentences: int
    unticked: int
    skipped: int
    kept: int
    rulings: int

    @property
    def state(self) -> str:
        if self.kept:
            return "applied" if self.kept == self.going else "partly undone"
        return self.phase

    @property
    def can_be_undone(self) -> bool:
        return bool(self.going if self.phase is Phase.APPLIED else self.kept)

    def __str__(self) -> str:
        if self.phase is Phase.UNDONE:
            undone = f"{count_of(self.going - self.kept, 'change')} undone"
            return f"{undone}, {self.kept:,} kept" if self.kept else undone
        going = f"{count_of(self.going, 'change')} in {count_of(self.sentences, 'sentence')}"
        if self.rulings:
            going += f" ({self.rulings:,} ruled by a reviewer)"
        others = {"unticked": self.unticked, "skipped": self.skipped}
        return ", ".join([going, *(f"{n:,} {how}" for how, n in others.items() if n)])


class Shown(NamedTuple):
    """`step` is None if an annotation that it was matched in is gone."""

    change: Change
    key: str
    layer: str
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
    own = Change.rewrite_id == rewrite.id
    rulings = _rulings(session, rewrite, going) if rewrite.phase is Phase.PREVIEWED else 0
    return Account(rewrite.phase, *session.execute(counts.where(own)).one(), rulings)


def layer_of(rewrite: Rewrite) -> str | None:
    """The layer that it changes. None if its rule says what is not supported."""
    try:
        return read_pattern(rewrite.rule, rewrite.layer).changed_layer
    except UnsupportedError:
        return None


def _rulings(session: Session, rewrite: Rewrite, going: ColumnElement[bool]) -> int:
    base = Change.bases[layer_of(rewrite) or rewrite.layer].as_integer()
    ruled = select(func.count(Revision.id.distinct())).join(Change, Revision.id == base)
    return session.scalar(ruled.where(Change.rewrite_id == rewrite.id, going, Revision.ruling)) or 0


def changes_of(rewrite: Rewrite, *, only_hindered: bool = False) -> Select[Change]:
    """In the order of the text."""
    wanted: list[ColumnElement[bool]] = [_HINDERED] if only_hindered else []
    return select(Change).where(Change.rewrite_id == rewrite.id, *wanted).order_by(Change.id)


def shown(
    session: Session, home: Home, rewrite: Rewrite, changes: Sequence[Change]
) -> Iterator[Shown]:
    """Where the rule cannot show a change that was made, the stored revisions do."""
    rule = Rule.stored(session, home, rewrite) if layer_of(rewrite) else None
    for change in changes:
        row = session.get_one(StoredSentence, change.sentence_id)
        result = session.get(Revision, change.revision_id or 0)
        layer = rule.layer if rule else result.layer if result else rewrite.layer
        base = session.get(Revision, change.bases.get(layer, 0))
        step = _step(session, rule, change) if rule else None
        if base and result and (step is None or step.obstacle):
            step = Step(change.number, Match((), ()), base.text, result.text)
        sentence = unpack_tokenisation(base.tokenisation) if base else unpack_sentence(row)
        yield Shown(change, row.key, layer, sentence, step)


def _step(session: Session, rule: Rule, change: Change) -> Step | None:
    """The change as it would be alone, or else after those before it in its sentence."""
    step = next(rule.steps(session, change.bases, [change.number]), None)
    if (change.revision_id or not change.obstacle) and (step is None or step.obstacle):
        steps = rule.steps(session, change.bases, range(change.number + 1))
        return next((each for each in steps if each.number == change.number), None)
    return step
