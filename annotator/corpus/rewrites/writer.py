"""Applying a rewrite, and undoing it. Each is written in one transaction."""

from collections import defaultdict
from collections.abc import Collection, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from sqlalchemy import Select, or_, select, update
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.rewrites.plan import (
    EDITED,
    RewriteRule,
    blocking_draft,
    changes_of,
    conventions_with_lexicons,
    find_rewrite,
    require_phase,
    summary_of,
)
from annotator.home import Home
from annotator.plurals import count_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import LabelsInUse
from annotator.store.engine import Store
from annotator.store.notation import Notation
from annotator.store.people import Person
from annotator.store.revisions import RevisionEntry, effect_of, undo_revisions, write_annotations
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Effect, Stage, Versions, load_versions, versions_on
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence, now
from annotator.store.undo_records import Phase, Rewrite, RewriteChange
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

_AT_A_TIME = 50
_GONE = "the sentence is no longer in the corpus"


@dataclass
class SentenceRewrite:
    """A sentence's new annotation, and the changes that it stands for.

    It `is_erased` if nothing is left of a graph, so that an export has none to write.
    """

    changes: Sequence[RewriteChange]
    notation: Notation
    is_erased: bool

    @property
    def sentence_id(self) -> int:
        return self.changes[0].sentence_id


@dataclass
class _Losses:
    """Counts the finished work that a rewrite affects, to ask about it first."""

    exported: int = 0
    rulings: int = 0

    def add(self, effect: Effect, *, is_erased: bool = False) -> None:
        self.exported += effect.leaves_export or is_erased
        self.rulings += effect.changes_ruling

    def ask(self) -> None:
        losses = {
            f"take {count_of(self.exported, 'finished annotation')} out of the export": (
                self.exported
            ),
            f"replace a reviewer's ruling in {count_of(self.rulings, 'sentence')}": self.rulings,
        }
        if said := [loss for loss, count in losses.items() if count]:
            raise UnconfirmedError(f"This would {', and '.join(said)}.")


def apply(
    store: Store, corpus_id: int, rewrite_id: int, by: Person, confirmed: bool = False
) -> Generator[float, None, None]:
    """Make the ticked changes, yielding progress. Nothing changes unless it is run to the end."""
    plans, obstacles, labels = list[SentenceRewrite](), dict[int, str](), LabelsInUse()
    with store.reading() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.PREVIEWED, lock=False)
        rule, wanted = RewriteRule.stored(session, store.home, rewrite), _ticked(rewrite)
        sentences = _by_sentence(session.scalars(wanted))
        if not sentences:
            raise InputError("no change is ticked, so there is nothing to apply")
        for number, changes in enumerate(sentences):
            if plan := _plan(session, rule, changes, obstacles):
                labels.add(rule.layer, plan.notation.value)
                plans.append(_without_value(plan))
            if number % _AT_A_TIME == 0:
                yield number / len(sentences)
    with store.writing() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.PREVIEWED)
        still_ticked = set(session.scalars(wanted.with_only_columns(RewriteChange.id)))
        if still_ticked != {change.id for changes in sentences for change in changes}:
            raise InputError("the ticks were changed meanwhile: look them over, and apply again")
        losses, author_id = _Losses(), by.writer_id(session)
        results = _write(session, rule, plans, author_id, obstacles, losses)
        if not confirmed:
            losses.ask()
        _set_column(session, "revision_id", results)
        _set_column(session, "obstacle", obstacles)
        labels.store(session, session.get_one(Corpus, corpus_id))
        rewrite.phase, rewrite.applied_at, rewrite.author_id = Phase.APPLIED, now(), author_id


def undo(
    store: Store, corpus_id: int, rewrite_id: int, by: Person, confirmed: bool = False
) -> Generator[float, None, list[int]]:
    """Put back what a rewrite replaced, wherever nothing else has changed it since.

    The other changes are kept, each with its obstacle, until they are undone again or the rewrite
    in their way is undone. Returns the earlier rewrites of which more was undone in that way.
    """
    with store.reading() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        _require_applied(session, rewrite, lock=False)
        made = changes_of(rewrite).where(RewriteChange.revision_id.is_not(None))
        sentence_ids = set(session.scalars(made.with_only_columns(RewriteChange.sentence_id)))
    yield 0.0
    with store.writing() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        _require_applied(session, rewrite, lock=True)
        undoing = _Undo(session, store.home, rewrite, by.writer_id(session))
        for batch in batched(sorted(sentence_ids)):
            undoing.run(batch)
        if not confirmed:
            undoing.losses.ask()
        rewrite.phase, rewrite.undone_at = Phase.UNDONE, now()
    return sorted(undoing.advanced - {rewrite_id}, reverse=True)


def _require_applied(session: Session, rewrite: Rewrite, *, lock: bool) -> None:
    if lock:
        session.refresh(rewrite, with_for_update=True)
    if not summary_of(session, rewrite).kept:
        require_phase(session, rewrite, Phase.APPLIED, lock=False)


@dataclass
class _Undo:
    """Undoes one rewrite. `advanced` collects the rewrites of which it has undone something."""

    session: Session
    home: Home
    rewrite: Rewrite
    author_id: int
    losses: _Losses = field(default_factory=_Losses)
    advanced: set[int] = field(default_factory=set)

    def run(self, sentence_ids: Sequence[int]) -> None:
        shown, applied = _lock(self.session, sentence_ids), self._applied_changes(sentence_ids)
        results = select(Revision.id, Revision.layer).where(Revision.id.in_(applied))
        layers = dict(self.session.execute(results).all())
        histories = load_versions(self.session, sentence_ids, set(layers.values()))
        stacks = defaultdict[tuple[int, str], list[list[RewriteChange]]](list)
        for id_, layer in sorted(layers.items()):
            stacks[applied[id_][0].sentence_id, layer].append(applied[id_])
        undone: list[int] = []
        for (sentence_id, layer), stack in stacks.items():
            if any(changes[0].rewrite_id == self.rewrite.id for changes in stack):
                versions = histories[sentence_id, layer] if sentence_id in shown else None
                undone += self._unwind(stack, versions)
        undo_revisions(self.session, undone)

    def _applied_changes(self, sentence_ids: Sequence[int]) -> dict[int, list[RewriteChange]]:
        """The changes of any rewrite that are made and not undone, by their revision."""
        query = (
            select(RewriteChange).join(Rewrite).where(RewriteChange.sentence_id.in_(sentence_ids))
        )
        query = query.where(
            or_(Rewrite.phase == Phase.APPLIED, RewriteChange.obstacle.is_not(None))
        )
        applied = defaultdict(list)
        for change in self.session.scalars(query):
            if change.revision_id:
                applied[change.revision_id].append(change)
        return applied

    def _unwind(self, stack: list[list[RewriteChange]], versions: Versions | None) -> list[int]:
        """Go back through one annotation's rewrites, newest first. Returns revisions to undo."""
        undone, later = list[int](), None
        for changes in reversed(stack):
            first = changes[0]
            if first.rewrite_id != self.rewrite.id and first.obstacle is None:
                later = first
                continue
            obstacle = self._take_back(first, later, versions, undone) if versions else _GONE
            for change in changes:
                change.obstacle = obstacle
            if obstacle:
                later = first
            else:
                self.advanced.add(first.rewrite_id)
        return undone

    def _take_back(
        self,
        change: RewriteChange,
        later: RewriteChange | None,
        versions: Versions,
        undone: list[int],
    ) -> str | None:
        """Undo one change in `versions` and `undone`, or return what prevents that."""
        by_id = {revision.id: revision for revision in versions.history()}
        result = by_id.get(change.revision_id or 0)
        if result is None or result.undone:
            return None
        base, status = by_id.get(change.bases.get(result.layer, 0)), versions.status()
        found = by_id.get(later.bases.get(result.layer, 0)) if later else status.final
        if obstacle := _difference(result, found, status.stage):
            return obstacle
        if later:
            return f"rewrite {later.rewrite_id} has changed it since, and has to be undone too"
        if status.change:
            return f"{status.change.author.name} has changed it since, in a draft"
        earlier = versions.where(lambda revision: revision is not result)
        effect = Effect(status, earlier.status())
        if base is None or base.undone or effect.after.final is base:
            self.losses.exported += effect.leaves_export
            versions.revisions[:] = earlier.revisions
            undone.append(result.id)
            return None
        return self._write_again(base, versions, undone)

    def _write_again(self, base: Revision, versions: Versions, undone: list[int]) -> str | None:
        """Write the old annotation anew, since someone has finished the rewritten one."""
        corpus = self.session.get_one(Corpus, self.rewrite.corpus_id)
        conventions = conventions_with_lexicons(self.session, self.home, corpus, base.layer)
        sentence = unpack_tokenisation(base.tokenisation)
        notation = Notation.read(base.layer, base.text, sentence, conventions)
        if not notation.valid:
            return "what it replaced is no longer valid"
        if obstacle := blocking_draft(versions, self.author_id):
            return obstacle
        undo_revisions(self.session, undone)
        entry = _entry(versions, notation, self.author_id)
        self.losses.add(effect_of(entry, versions))
        write_annotations(self.session, [entry])
        versions.revisions[:] = versions_on(self.session, base.sentence_id, base.layer).revisions
        return None


def _difference(result: Revision, found: Revision | None, stage: Stage) -> str | None:
    """Say how the annotation `found` differs from what a rewrite left, if it does."""
    if found is None:
        return f"it is no longer finished, but {stage}"
    if found.tokenisation_id != result.tokenisation_id:
        return "its tokens were changed since the rewrite"
    if found.value != result.value:
        return f"it was edited since the rewrite, by {found.author.name}"
    return None


def _ticked(rewrite: Rewrite) -> Select[RewriteChange]:
    return changes_of(rewrite).where(RewriteChange.ticked, RewriteChange.obstacle.is_(None))


def _by_sentence(changes: Iterable[RewriteChange]) -> list[list[RewriteChange]]:
    return [list(own) for _, own in groupby(changes, lambda change: change.sentence_id)]


def _plan(
    session: Session, rule: RewriteRule, changes: Sequence[RewriteChange], obstacles: dict[int, str]
) -> SentenceRewrite | None:
    """Work out a sentence's new annotation again, since unticking a change may alter the next."""
    bases, numbers = changes[0].bases, {change.number for change in changes}
    steps = {step.number: step for step in rule.steps(session, bases, numbers)}
    made = []
    for change in changes:
        step = steps.get(change.number)
        if obstacle := step.obstacle if step else "it no longer changes anything":
            obstacles[change.id] = obstacle
        else:
            made.append(change)
    if not made:
        return None
    layer, text = get_layer(rule.layer), steps[made[-1].number].after
    sentence = unpack_tokenisation(session.get_one(Revision, bases[rule.layer]).tokenisation)
    notation = Notation.read(rule.layer, text, sentence, rule.conventions)
    return SentenceRewrite(
        made, notation, not layer.anchored and notation.value == layer.empty(sentence)
    )


def _without_value(plan: SentenceRewrite) -> SentenceRewrite:
    """Drop the parsed value to save memory. Writing needs only the text."""
    return replace(plan, notation=replace(plan.notation, value=None, problems=()))


def _write(
    session: Session,
    rule: RewriteRule,
    plans: Sequence[SentenceRewrite],
    author_id: int,
    obstacles: dict[int, str],
    losses: _Losses,
) -> dict[int, int]:
    """Write the revisions and return each change's. Blocked changes go to `obstacles`."""
    results = dict[int, int]()
    for batch in batched(sorted(plans, key=lambda plan: plan.sentence_id)):
        shown = _lock(session, [plan.sentence_id for plan in batch])
        histories = load_versions(session, shown, rule.pattern.layers)
        entries, going = [], []
        for plan in batch:
            first, versions = plan.changes[0], histories[plan.sentence_id, rule.layer]
            final = versions.final()
            is_same = final is not None and final.id == first.bases[rule.layer]
            if plan.sentence_id not in shown:
                obstacles |= _all(plan.changes, _GONE)
            elif not is_same or rule.newest_seen(histories, plan.sentence_id) != first.seen_id:
                obstacles |= _all(plan.changes, EDITED)
            elif obstacle := blocking_draft(versions, author_id):
                obstacles |= _all(plan.changes, obstacle)
            else:
                entries.append(_entry(versions, plan.notation, author_id))
                losses.add(effect_of(entries[-1], versions), is_erased=plan.is_erased)
                going.append(plan)
        for plan, written in zip(going, write_annotations(session, entries), strict=True):
            results |= _all(plan.changes, written.id)
    return results


def _lock(session: Session, sentence_ids: Collection[int]) -> set[int]:
    """Lock the sentences, and return those that are still in the corpus."""
    rows = session.execute(
        select(StoredSentence.id, StoredSentence.position, Document.visible)
        .join(Document)
        .where(StoredSentence.id.in_(sentence_ids))
        .order_by(StoredSentence.id)
        .with_for_update(of=StoredSentence)
    )
    return {id_ for id_, position, visible in rows if visible and position is not None}


def _entry(versions: Versions, notation: Notation, author_id: int) -> RevisionEntry:
    """Make the revision that replaces the final one, keeping its details for the export."""
    contenders = versions.contenders()
    final = contenders[-1]
    superseded = {id_ for each in contenders for id_ in (each.id, *(each.supersedes or ()))}
    return RevisionEntry(
        final.sentence_id,
        final.tokenisation_id,
        author_id,
        notation,
        State.DONE,
        parent_id=final.id,
        prediction_id=final.prediction_id,
        supersedes=superseded,
        ruling=final.ruling,
        reproposed=final.reproposed or {},
        rejected=[(slot, value) for slot, value in final.rejected or ()],
        details=final.details or {},
        came_with=final.came_with,
    )


def _all(changes: Iterable[RewriteChange], value: Any) -> dict[int, Any]:
    return {change.id: value for change in changes}


def _set_column(session: Session, column: str, values: Mapping[int, object]) -> None:
    if values:
        session.execute(
            update(RewriteChange), [{"id": id_, column: v} for id_, v in values.items()]
        )
