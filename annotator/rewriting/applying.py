"""Applying a rewrite, and undoing it. Each is worked out first, and then written all at once."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.rewriting.previewing import require_phase
from annotator.rewriting.records import changes_of, find_rewrite
from annotator.rewriting.rules import EDITED, OWN_DRAFT, Histories, Rule, has_draft
from annotator.store.engine import Store
from annotator.store.label_sets import LabelsInUse
from annotator.store.notation import Notation
from annotator.store.people import Person
from annotator.store.rewrites import Change, Phase, Rewrite
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence, now
from annotator.store.versions import Versions, load_versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.problem import InputError

_AT_A_TIME = 50
_GONE = "the sentence is no longer in the corpus"
_EDITED_SINCE = "it was edited since the rewrite"


@dataclass
class Plan:
    """A sentence's new annotation, and the changes that it stands for."""

    changes: Sequence[Change]
    notation: Notation

    @property
    def sentence_id(self) -> int:
        return self.changes[0].sentence_id


def apply(
    store: Store, corpus_id: int, rewrite_id: int, by: Person
) -> Generator[float, None, None]:
    """Yields its progress. Nothing changes unless it is run to the end."""
    plans, obstacles, labels = list[Plan](), dict[int, str](), LabelsInUse()
    with store.reading() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.PREVIEWED, lock=False)
        rule, wanted = Rule.stored(session, store.home, rewrite), _ticked(rewrite)
        sentences = _by_sentence(session.scalars(wanted))
        if not sentences:
            raise InputError("no change is ticked, so there is nothing to apply")
        for number, changes in enumerate(sentences):
            if plan := _plan(session, rule, changes, obstacles):
                labels.add(rule.layer, plan.notation.value)
                plans.append(_light(plan))
            if number % _AT_A_TIME == 0:
                yield number / len(sentences)

    def objection(plan: Plan, histories: Histories) -> str | None:
        edited = rule.newest_seen(histories, plan.sentence_id) != plan.changes[0].seen_id
        return EDITED if edited else None

    with store.writing() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.PREVIEWED)
        still_ticked = set(session.scalars(wanted.with_only_columns(Change.id)))
        if still_ticked != {change.id for changes in sentences for change in changes}:
            raise InputError("the ticks were changed meanwhile: look them over, and apply again")
        results = _write(session, rule, plans, by, objection, obstacles)
        _note(session, "revision_id", results)
        _note(session, "obstacle", obstacles)
        labels.store(session, session.get_one(Corpus, corpus_id))
        rewrite.phase, rewrite.applied_at = Phase.APPLIED, now()
        rewrite.author_id = by.writer_id(session)


def undo(store: Store, corpus_id: int, rewrite_id: int, by: Person) -> Generator[float, None, None]:
    """Like `apply`. What the rewrite replaced comes back as a new revision."""
    plans, obstacles = list[Plan](), dict[int, str]()
    with store.reading() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.APPLIED, lock=False)
        rule = Rule.stored(session, store.home, rewrite)
        made = changes_of(rewrite).where(Change.revision_id.is_not(None))
        sentences = _by_sentence(session.scalars(made))
        for number, changes in enumerate(sentences):
            base = session.get_one(Revision, changes[0].bases[rule.layer])
            notation = _read(rule, base, base.text)
            if notation.valid:
                plans.append(_light(Plan(changes, notation)))
            else:
                obstacles |= _all(changes, "what it replaced is no longer valid")
            if number % _AT_A_TIME == 0:
                yield number / len(sentences)

    def objection(plan: Plan, histories: Histories) -> str | None:
        """A later rewrite that was undone in its turn is no edit."""
        versions = histories[plan.sentence_id, rule.layer]
        result = next(r for r in versions.revisions if r.id == plan.changes[0].revision_id)
        final = versions.final()
        same = final and (final.value, final.tokenisation_id) == (
            result.value,
            result.tokenisation_id,
        )
        return None if same else _EDITED_SINCE

    with store.writing() as session:
        rewrite = find_rewrite(session, corpus_id, rewrite_id)
        require_phase(session, rewrite, Phase.APPLIED)
        _write(session, rule, plans, by, objection, obstacles)
        _note(session, "obstacle", obstacles)
        rewrite.phase, rewrite.undone_at = Phase.UNDONE, now()


def _ticked(rewrite: Rewrite) -> Select[Change]:
    return changes_of(rewrite).where(Change.ticked, Change.obstacle.is_(None))


def _by_sentence(changes: Iterable[Change]) -> list[list[Change]]:
    return [list(own) for _, own in groupby(changes, lambda change: change.sentence_id)]


def _plan(
    session: Session, rule: Rule, changes: Sequence[Change], obstacles: dict[int, str]
) -> Plan | None:
    """The changes are made anew, since unticking one may alter what the next does."""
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
    base = session.get_one(Revision, bases[rule.layer])
    return Plan(made, _read(rule, base, steps[made[-1].number].after))


def _read(rule: Rule, base: Revision, text: str) -> Notation:
    return Notation.read(rule.layer, text, unpack_tokenisation(base.tokenisation), rule.conventions)


def _light(plan: Plan) -> Plan:
    """Writing needs only the text of a valid notation, and thousands are held at once."""
    return replace(plan, notation=replace(plan.notation, value=None, problems=()))


def _write(
    session: Session,
    rule: Rule,
    plans: Sequence[Plan],
    by: Person,
    objection: Callable[[Plan, Histories], str | None],
    obstacles: dict[int, str],
) -> dict[int, int]:
    """Returns the new revision of each change that was made, and adds the others' obstacles."""
    author_id, results = by.writer_id(session), dict[int, int]()
    for batch in batched(sorted(plans, key=lambda plan: plan.sentence_id)):
        shown = _lock(session, [plan.sentence_id for plan in batch])
        histories = load_versions(session, shown, rule.pattern.layers)
        entries, going = [], []
        for plan in batch:
            versions = histories[plan.sentence_id, rule.layer]
            obstacle = objection(plan, histories) if plan.sentence_id in shown else _GONE
            if obstacle := obstacle or (OWN_DRAFT if has_draft(versions, author_id) else None):
                obstacles |= _all(plan.changes, obstacle)
            else:
                entries.append(_entry(versions, plan.notation, author_id))
                going.append(plan)
        for plan, written in zip(going, write_annotations(session, entries), strict=True):
            results |= _all(plan.changes, written.id)
    return results


def _lock(session: Session, sentence_ids: Sequence[int]) -> set[int]:
    """Hold the sentences against other writers. Returns those that are still on show."""
    rows = session.execute(
        select(StoredSentence.id, StoredSentence.position, Document.visible)
        .join(Document)
        .where(StoredSentence.id.in_(sentence_ids))
        .order_by(StoredSentence.id)
        .with_for_update(of=StoredSentence)
    )
    return {id_ for id_, position, visible in rows if visible and position is not None}


def _entry(versions: Versions, notation: Notation, author_id: int) -> Entry:
    """It keeps what the final annotation came with, so that an export differs in nothing else."""
    contenders = versions.contenders()
    final = contenders[-1]
    superseded = {id_ for each in contenders for id_ in (each.id, *(each.supersedes or ()))}
    return Entry(
        final.sentence_id,
        final.tokenisation_id,
        author_id,
        notation,
        State.DONE,
        parent_id=final.id,
        prediction_id=final.prediction_id,
        supersedes=superseded,
        reproposed=final.reproposed or {},
        rejected=[(slot, value) for slot, value in final.rejected or ()],
        details=final.details or {},
        came_with=final.came_with,
    )


def _all(changes: Iterable[Change], value: Any) -> dict[int, Any]:
    return {change.id: value for change in changes}


def _note(session: Session, column: str, values: Mapping[int, object]) -> None:
    if values:
        session.execute(update(Change), [{"id": id_, column: v} for id_, v in values.items()])
