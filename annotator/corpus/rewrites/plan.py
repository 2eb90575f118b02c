"""Previewing a rewrite: running its rule on stored sentences, and keeping the changes to review."""

from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, NamedTuple, Self

from sqlalchemy import ColumnElement, Select, delete, func, insert, select, update
from sqlalchemy.orm import Session

from annotator.corpus.lexicons.registry import lexicons_of
from annotator.corpus.search.executor import ChunkMatches, SearchExecutor
from annotator.corpus.search.request import Search, metadata_of
from annotator.corpus.search.results import matching_sentences, pieces_of, spans_of_words
from annotator.home import Home
from annotator.plurals import count_of
from annotator.store.conventions import conventions_of
from annotator.store.documents import document_of
from annotator.store.engine import Store
from annotator.store.people import Person
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.status import Versions, load_versions
from annotator.store.tables import Corpus, Revision, State, StoredSentence, now
from annotator.store.undo_records import Phase, Rewrite, RewriteChange
from parser_backend.layers.base import Conventions
from parser_backend.problem import InputError
from parser_backend.query.limits import Deadline
from parser_backend.query.matcher import PatternMatch
from parser_backend.query.parser import read_pattern
from parser_backend.query.pattern import Pattern
from parser_backend.query.rewriter import Rewriter, RewriteStep
from parser_backend.query.scanner import UnsupportedError
from parser_backend.sentence import Sentence

# A rewrite's pattern and commands, at work on stored sentences.


SENTENCE_SECONDS = 20
EDITED = "it was edited since the preview"

Histories = Mapping[tuple[int, str], Versions]


@dataclass(frozen=True)
class RewriteRule:
    """A pattern with commands, with the layer that it changes and that layer's conventions."""

    pattern: Pattern
    layer: str
    conventions: Conventions

    @classmethod
    def of(cls, session: Session, home: Home, corpus: Corpus, pattern: Pattern | None) -> Self:
        if pattern is None or pattern.changed_layer is None:
            raise InputError(
                "a rewrite is a pattern with commands, such as"
                " `pattern { e: V -[dobj]-> O } commands { e.label = obj }`"
            )
        layer = pattern.changed_layer
        return cls(pattern, layer, conventions_with_lexicons(session, home, corpus, layer))

    @classmethod
    def stored(cls, session: Session, home: Home, rewrite: Rewrite) -> Self:
        corpus = session.get_one(Corpus, rewrite.corpus_id)
        return cls.of(session, home, corpus, read_pattern(rewrite.rule, rewrite.layer))

    def steps(
        self, session: Session, bases: Mapping[str, int], numbers: Collection[int] | None = None
    ) -> Iterator[RewriteStep]:
        """Run the rule on the revisions in `bases`. There are no steps if one of them is gone."""
        found = {layer: session.get(Revision, id_) for layer, id_ in bases.items()}
        texts = {layer: revision.value or "" for layer, revision in found.items() if revision}
        if (base := found[self.layer]) is None or len(texts) < len(bases):
            return iter(())
        sentence, deadline = unpack_tokenisation(base.tokenisation), Deadline(SENTENCE_SECONDS)
        metadata = {}
        if self.pattern.needs_metadata:
            row = session.get_one(StoredSentence, base.sentence_id)
            metadata = metadata_of(document_of(session, row), row.key, sentence.text, row.fields)
        rewriter = Rewriter(
            self.pattern,
            self.layer,
            sentence,
            texts,
            base.text,
            self.conventions,
            deadline,
            metadata,
        )
        return rewriter.steps(numbers)

    def newest_seen(self, histories: Histories, sentence_id: int) -> int:
        """Return the id of people's newest revision on the pattern's layers."""
        revisions = (r for on in self.pattern.layers for r in histories[sentence_id, on].revisions)
        return max((r.id for r in revisions if r.state is not State.PREDICTED), default=0)


def conventions_with_lexicons(
    session: Session, home: Home, corpus: Corpus, layer: str
) -> Conventions:
    return replace(conventions_of(session, corpus, layer), lexicons=lexicons_of(session, home))


def blocking_draft(versions: Versions, author_id: int | None) -> str | None:
    """Describe the draft that a new revision would hide, if there is one."""
    own = versions.latest().get(author_id or 0)
    if own is not None and own.state is State.DRAFT:
        return "you have a draft of it: finish that first"
    if change := versions.status().change:
        return f"{change.author.name} has changed it since it was done: finish that first"
    return None


PREVIEW_SECONDS = 600
LARGEST_REWRITE = 25_000
"""In changes. They are written in one transaction, which other writers have to wait for."""
PREVIEWS_LAST = timedelta(days=7)


def preview(
    store: Store, corpus: Corpus, search: Search, person: Person, seconds: float = PREVIEW_SECONDS
) -> Generator[float, None, int]:
    """Store a rewrite's proposed changes. Yields the share searched, and returns its id."""
    changes: list[dict[str, Any]] = []
    with store.reading() as session:
        executor = SearchExecutor(session, corpus, search, Deadline(seconds), to_rewrite=True)
        rule = RewriteRule.of(session, store.home, corpus, executor.pattern)
        for chunk in executor.matches_by_chunk():
            changes += _changes(executor, chunk, rule, person.author_id(session))
            if len(changes) > LARGEST_REWRITE:
                raise InputError(
                    f"a rewrite makes up to {LARGEST_REWRITE:,} changes: take one file at a time"
                )
            yield chunk.share
    with store.writing() as session:
        stale = Rewrite.previewed_at < now() - PREVIEWS_LAST
        session.execute(delete(Rewrite).where(Rewrite.phase == Phase.PREVIEWED, stale))
        rewrite = Rewrite(
            corpus_id=corpus.id,
            author_id=person.writer_id(session),
            rule=search.q,
            layer=rule.pattern.request.layer,
        )
        session.add(rewrite)
        session.flush()
        if changes:
            session.execute(
                insert(RewriteChange), [each | {"rewrite_id": rewrite.id} for each in changes]
            )
    return rewrite.id


def tick(session: Session, rewrite: Rewrite, change_id: int | None, *, ticked: bool) -> None:
    """Tick or untick one change, or with None all of them."""
    require_phase(session, rewrite, Phase.PREVIEWED)
    if change_id is not None and not 0 < change_id < 2**31:
        raise InputError(f"the rewrite has no change {change_id}")
    own = update(RewriteChange).filter_by(rewrite_id=rewrite.id)
    session.execute(
        (own if change_id is None else own.filter_by(id=change_id)).values(ticked=ticked)
    )


def discard(session: Session, rewrite: Rewrite) -> None:
    require_phase(session, rewrite, Phase.PREVIEWED)
    session.execute(delete(Rewrite).filter_by(id=rewrite.id))


def require_phase(session: Session, rewrite: Rewrite, phase: Phase, *, lock: bool = True) -> None:
    if lock:
        session.refresh(rewrite, with_for_update=True)
    if rewrite.phase is not phase:
        state = "has not been applied" if rewrite.phase is Phase.PREVIEWED else None
        raise InputError(f"rewrite {rewrite.id} {state or f'has been {rewrite.phase} already'}")


def _changes(
    executor: SearchExecutor, chunk: ChunkMatches, rule: RewriteRule, author_id: int | None
) -> Iterator[dict[str, Any]]:
    ids = {number: chunk.rows[number].id for number in matching_sentences(executor, chunk)}
    histories = load_versions(executor.session, list(ids.values()), rule.pattern.layers)
    for number, id_ in ids.items():
        executor.deadline.check()
        bases = {layer: revisions[number].id for layer, revisions in chunk.revisions.items()}
        in_the_way = blocking_draft(histories[id_, rule.layer], author_id)
        for step in rule.steps(executor.session, bases):
            yield {
                "sentence_id": id_,
                "number": step.number,
                "bases": bases,
                "seen_id": rule.newest_seen(histories, id_),
                "obstacle": step.obstacle or in_the_way,
            }


# What is known of a corpus's rewrites, and of each one's changes.


_MADE, _BLOCKED = RewriteChange.revision_id.is_not(None), RewriteChange.obstacle.is_not(None)


class RewriteSummary(NamedTuple):
    """Counts of a rewrite's changes.

    `going` changes are ticked, or were made. Of those, `kept` could not be undone yet.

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


class ShownChange(NamedTuple):
    """A change, ready to display. `step` is None if its annotation is gone."""

    change: RewriteChange
    key: str
    layer: str
    sentence: Sentence
    step: RewriteStep | None

    def pieces(self) -> list[tuple[str, bool]]:
        words = self.step.match.words if self.step else []
        return pieces_of(self.sentence.text, spans_of_words(self.sentence, words))


def find_rewrite(session: Session, corpus_id: int, rewrite_id: int) -> Rewrite:
    found = session.get(Rewrite, rewrite_id) if 0 < rewrite_id < 2**31 else None
    if found is None or found.corpus_id != corpus_id:
        raise InputError(f"the corpus has no rewrite {rewrite_id}")
    return found


def rewrites_of(corpus_id: int) -> Select[Rewrite]:
    """Select a corpus's rewrites, the newest first."""
    return select(Rewrite).filter_by(corpus_id=corpus_id).order_by(Rewrite.id.desc())


def summary_of(session: Session, rewrite: Rewrite) -> RewriteSummary:
    going = RewriteChange.ticked & ~_BLOCKED if rewrite.phase is Phase.PREVIEWED else _MADE
    counts = select(
        func.count().filter(going),
        func.count(RewriteChange.sentence_id.distinct()).filter(going),
        func.count().filter(~RewriteChange.ticked & ~_BLOCKED),
        func.count().filter(_BLOCKED & ~_MADE),
        func.count().filter(_BLOCKED & _MADE),
    )
    own = RewriteChange.rewrite_id == rewrite.id
    rulings = _rulings(session, rewrite, going) if rewrite.phase is Phase.PREVIEWED else 0
    return RewriteSummary(rewrite.phase, *session.execute(counts.where(own)).one(), rulings)


def layer_of(rewrite: Rewrite) -> str | None:
    """Return the layer that a rewrite changes, or None if its rule is not supported."""
    try:
        return read_pattern(rewrite.rule, rewrite.layer).changed_layer
    except UnsupportedError:
        return None


def _rulings(session: Session, rewrite: Rewrite, going: ColumnElement[bool]) -> int:
    base = RewriteChange.bases[layer_of(rewrite) or rewrite.layer].as_integer()
    ruled = select(func.count(Revision.id.distinct())).join(RewriteChange, Revision.id == base)
    return (
        session.scalar(ruled.where(RewriteChange.rewrite_id == rewrite.id, going, Revision.ruling))
        or 0
    )


def changes_of(rewrite: Rewrite, *, only_blocked: bool = False) -> Select[RewriteChange]:
    """Select a rewrite's changes, in text order."""
    wanted: list[ColumnElement[bool]] = [_BLOCKED] if only_blocked else []
    return (
        select(RewriteChange)
        .where(RewriteChange.rewrite_id == rewrite.id, *wanted)
        .order_by(RewriteChange.id)
    )


def shown(
    session: Session, home: Home, rewrite: Rewrite, changes: Sequence[RewriteChange]
) -> Iterator[ShownChange]:
    """Prepare changes for display, from the rule or else from the stored revisions."""
    rule = RewriteRule.stored(session, home, rewrite) if layer_of(rewrite) else None
    for change in changes:
        row = session.get_one(StoredSentence, change.sentence_id)
        result = session.get(Revision, change.revision_id or 0)
        layer = rule.layer if rule else result.layer if result else rewrite.layer
        base = session.get(Revision, change.bases.get(layer, 0))
        step = _step(session, rule, change) if rule else None
        if base and result and (step is None or step.obstacle):
            step = RewriteStep(change.number, PatternMatch((), ()), base.text, result.text)
        sentence = unpack_tokenisation(base.tokenisation) if base else unpack_sentence(row)
        yield ShownChange(change, row.key, layer, sentence, step)


def _step(session: Session, rule: RewriteRule, change: RewriteChange) -> RewriteStep | None:
    """The change as it would be alone, or else after those before it in its sentence."""
    step = next(rule.steps(session, change.bases, [change.number]), None)
    if (change.revision_id or not change.obstacle) and (step is None or step.obstacle):
        steps = rule.steps(session, change.bases, range(change.number + 1))
        return next((each for each in steps if each.number == change.number), None)
    return step
